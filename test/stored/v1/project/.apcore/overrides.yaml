version: 1
settings:
  cli.group_depth: 2
  auth.api_key: enc:k1:SA0XrV5EZktVqyNS1/QIEaMzZcWJBjtHHfr4w47ZIheif+5joUQ=
disabled:
  old:
    reason: Replaced
    at: '2026-12-20T18:08:59.614Z'
reloaded_at: '2026-12-20T18:09:00.577Z'

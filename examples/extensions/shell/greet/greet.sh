#!/bin/sh
# The input is one JSON object on stdin, and the result one JSON value on stdout.
printf '{"greeting": "Hello", "to": %s}\n' "$(cat)"

# Written by apcore-cli import, which replaces it unless it has been edited. Checksum: 019e11d7c95b551a
$defs:
  Note:
    type: object
    properties:
      id:
        type: integer
      tags:
        type: array
        items:
          type: string

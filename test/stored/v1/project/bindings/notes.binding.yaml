# Written by apcore-cli import, which replaces it unless it has been edited. Checksum: eff615a514366593
spec_version: '1.0'
http:
  base_url: http://127.0.0.1:1
  auth:
    type: header
    name: X-Key
bindings:
  - module_id: notes.save
    description: PUT /notes/{id}
    annotations:
      idempotent: true
    http:
      method: PUT
      path: /notes/{id}
      parameters:
        - name: id
          in: path
        - name: v
          in: query
          explode: false
      body:
        content_type: application/json
        required: true
        schema:
          $ref: notes.schemas.yaml#/$defs/Note
    input_schema:
      type: object
      properties:
        id:
          type: string
        v:
          type: array
      required:
        - id

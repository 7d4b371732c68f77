spec_version: '1.0'
bindings:
  - module_id: hello.there
    target: ./hello_there.ts:run
    description: Say here what hello.there does.
    input_schema:
      type: object
      properties:
        name:
          type: string
          description: 'An example of an argument: try --name.'

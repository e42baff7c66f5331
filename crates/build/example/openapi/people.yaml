openapi: 3.1.0
info: { title: People, version: 1.0.0 }
paths:
  /people/{id}:
    delete:
      tags: [Person]
      operationId: deletePerson
      description: Deletes a person. Requires ROLE_ADMIN.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
      responses:
        "204": { description: The person is gone. }

openapi: 3.1.0
info: { title: Member, version: "1" }
paths:
  /api/v1/instance:
    post:
      operationId: instance
      summary: Names the instance that answers
      responses: &json
        "200": { description: It is as the summary says., content: { application/json: { schema: {} } } }
  /api/v1/caller:
    get:
      operationId: caller
      summary: Shows what the token says
      security: [{ bearer: [] }]
      responses: *json
  /api/v1/neighbour:
    get:
      operationId: neighbour
      summary: Calls the Spring service, and shows its answer
      responses: *json
  /api/v1/events:
    get:
      operationId: applied
      summary: Lists the events that were applied
      responses: *json
  /api/v1/events/{kind}:
    post:
      operationId: publish
      parameters: [{ name: kind, in: path, required: true, schema: { type: string } }]
      requestBody: { required: true, content: { application/json: { schema: {} } } }
      responses:
        "204": { description: It is committed. }
components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }

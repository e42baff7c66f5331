openapi: 3.1.0
info: {title: Waits, version: "1"}
paths:
  /download:
    get:
      operationId: download
      responses:
        200: {description: Once the test allows it, content: {application/pdf: {}}}
  /events:
    get:
      operationId: listen
      responses:
        200: {description: "One event, and then none", content: {text/event-stream: {schema: {type: integer}}}}

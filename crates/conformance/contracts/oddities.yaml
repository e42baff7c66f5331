openapi: 3.0.3
info: {title: What providers publish, version: '1'}
paths:
  /vault:
    get:
      operationId: openVault
      security: [{staffBadge: []}]
      responses: &done {'204': {description: Done}}
  /trains?line=red&stop={stopName}:
    get:
      operationId: redTrains
      parameters: [{name: stopName, in: path, required: true, schema: {type: integer}}]
      responses: *done
  /seats{?row}:
    get:
      operationId: seatsInRow
      x-privileges: {forceTenant: true}
      parameters: [{name: row, in: query, required: true, schema: {type: integer}}]
      responses: *done
  /seats{?coach,free}:
    get:
      operationId: seatsInCoach
      parameters:
        - {name: coach, in: query, required: true, schema: {type: string}}
        - {name: free, in: query, schema: {type: boolean}}
        - {name: '', in: header, schema: {type: string}}
      responses: *done
  /tickets/{id}:
    get:
      operationId: ticketById
      parameters: [{name: id, in: path, required: true, x-sortable: true, schema: {type: integer}}]
      responses: *done
  /tickets/{code}:
    get:
      operationId: ticketByCode
      parameters: [{name: code, in: path, required: true, schema: {type: string}}]
      responses: *done
  /maps/{zone}{scale}:
    get:
      operationId: zoneMap
      parameters:
        - {name: zone, in: path, required: true, schema: {type: string}}
        - {name: scale, in: path, required: true, schema: {type: string}}
      responses: *done
  /tickets:
    post:
      operationId: addTicket
      requestBody:
        content:
          application/json, text/json: {schema: &ticket {type: object, required: [seat]}}
      responses: *done
    put:
      operationId: replaceTicket
      requestBody:
        content:
          json: {schema: *ticket}
          application/x-www-form-urlencoded: {schema: {type: string}}
      responses: *done

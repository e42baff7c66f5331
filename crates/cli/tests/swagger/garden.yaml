swagger: '2.0'
info: {title: Garden, version: 1.10}
host: garden.example
basePath: /api/
schemes: [https]
consumes: [application/json]
produces: [application/json]
securityDefinitions:
  basic: {type: basic}
  key: {type: apiKey, in: header, name: X-Key}
  login:
    type: oauth2
    flow: accessCode
    authorizationUrl: https://login.example/authorize
    tokenUrl: https://login.example/token
    scopes: {'plants:write': Change plants}
parameters:
  size: {name: size, in: query, type: integer, maximum: 50, exclusiveMaximum: true, default: 10}
  plant: {name: plant, in: body, required: true, schema: {$ref: '#/definitions/Plant'}}
responses:
  Missing: {description: No such plant, schema: {$ref: '#/definitions/Fault'}}
paths:
  /plants:
    get:
      operationId: listPlants
      parameters:
        - $ref: '#/parameters/size'
        - {name: beds, in: query, type: array, items: {type: integer}}
        - {name: tags, in: query, type: array, items: {type: string}, collectionFormat: multi}
        - {name: light, in: query, type: array, items: {type: string, enum: [sun, 'no']}, collectionFormat: pipes}
        - {name: X-Zones, in: header, type: array, items: {type: string}}
      responses:
        200:
          description: A page
          headers:
            X-Total: {type: integer, description: On all pages}
          schema: {$ref: '#/definitions/Page«Plant»'}
          examples:
            application/json: {content: []}
    post:
      operationId: addPlant
      description: |
        Adds a plant.

        Requires ROLE_GARDENER.
      security: [{login: ['plants:write']}]
      parameters: [{$ref: '#/parameters/plant'}]
      responses:
        201: {description: Added}
  /plants/{id}/photo:
    parameters:
      - {name: id, in: path, required: true, type: string, format: uuid}
    put:
      operationId: setPhoto
      consumes: [multipart/form-data]
      security: [{basic: []}, {key: []}]
      parameters:
        - {name: photo, in: formData, required: true, type: file}
        - {name: caption, in: formData, type: string, maxLength: 80}
      responses:
        204: {description: Set}
        404: {$ref: '#/responses/Missing'}
    get:
      operationId: getPhoto
      produces: [image/png]
      responses:
        200: {description: The photo, schema: {type: file}}
definitions:
  Plant:
    type: object
    discriminator: kind
    required: [kind]
    properties:
      kind: {type: string}
      nickname: {type: string, x-nullable: true}
  Tree:
    allOf:
      - $ref: '#/definitions/Plant'
      - {type: object, properties: {height: {type: number, minimum: 0}}}
  Page«Plant»:
    type: object
    properties:
      content: {type: array, items: {$ref: '#/definitions/Plant'}}
  Fault:
    type: object
    properties:
      message: {type: string}

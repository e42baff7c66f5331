openapi: 3.1.0
info: {title: What edition 2 gives other types, version: '1'}
paths:
  /payments:
    post:
      operationId: pay
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Payment'}}
      responses: &done
        '204': {description: Done}
  /cards:
    post:
      operationId: payByCard
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Card'}}
      responses: *done
  /parcels:
    post:
      operationId: addParcel
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/Parcel'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/Parcel'}}
      responses: *done
    patch:
      operationId: changeParcel
      requestBody:
        required: true
        content:
          application/merge-patch+json: {schema: {$ref: '#/components/schemas/Parcel'}}
      responses: *done
    head:
      operationId: measureParcels
      responses:
        '200':
          description: The size of the list
          headers:
            Content-Length: {required: true, schema: {type: integer}}
  /labels:
    post:
      operationId: addLabel
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [picture]
              properties:
                picture:
                  oneOf: [{type: string}, {type: string, format: binary, maxLength: 20}]
      responses: *done
    put:
      operationId: renameLabel
      requestBody:
        required: true
        content:
          '*/*': {schema: {type: string, maxLength: 12}}
      responses: *done
  /#Open:
    post:
      operationId: openGate
      parameters:
        - {name: X-Target, in: header, required: true, schema: {const: Open}}
      responses: *done
  /#Close:
    post:
      operationId: closeGate
      parameters:
        - {name: X-Target, in: header, required: true, schema: {const: Close}}
      responses: *done
components:
  schemas:
    Payment:
      type: object
      required: [method]
      properties:
        method: {type: string}
        cents: {type: integer}
      discriminator: {propertyName: method}
    Card:
      allOf:
        - $ref: '#/components/schemas/Payment'
        - {type: object, required: [holder], properties: {holder: {type: string}}}
    GiftCard:
      $ref: '#/components/schemas/Card'
      properties:
        greeting: {type: string}
    Parcel:
      type: object
      properties:
        speed: {$ref: '#/components/schemas/Speed'}
        address: {$ref: '#/components/schemas/Address'}
        stops: {type: array, items: {$ref: '#/components/schemas/Address'}}
        note: {}
    Speed: {type: string, enum: [slow, fast], default: slow}
    Address:
      type: object
      properties:
        street: {type: string}
        country: {type: string, default: NL}

openapi: 3.1.0
info: { title: Tally, version: "1" }
paths:
  /bursts:
    post:
      operationId: burst
      summary: Publishes events to the aggregates in turn, and answers once all are committed
      parameters:
        - { name: events, in: query, schema: { type: integer, format: int64, minimum: 1, default: 1 } }
        - { name: aggregates, in: query, schema: { type: integer, format: int64, minimum: 1, maximum: 1000, default: 1 } }
        - { name: writers, in: query, schema: { type: integer, format: int64, minimum: 1, maximum: 100, default: 1 } }
        - { name: together, in: query, description: Events in each transaction, schema: { type: integer, format: int64, minimum: 1, default: 1 } }
      responses:
        "204": { description: They are committed. }
  /totals:
    get:
      operationId: totals
      responses:
        "200":
          description: The sums over all aggregates.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Totals" }
components:
  schemas:
    Totals:
      type: object
      required: [published, applied, faults, appliedHere]
      properties:
        published: { type: integer, format: int64 }
        applied: { type: integer, format: int64 }
        faults: { type: integer, format: int64, description: Events that came twice or out of order. }
        appliedHere: { type: integer, format: int64, description: Calls of this process's handler. }

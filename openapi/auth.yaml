openapi: 3.0.3
info:
  title: Auth
  version: 1.0.0
  description: Accounts, and the access tokens that the shop's other services accept.

tags:
  - name: Auth
    description: Registering, logging in, and the keys that verify tokens.
    x-access: public

paths:
  /api/v1/register:
    post:
      tags: [Auth]
      operationId: register
      summary: Register
      description: Makes an account for a shopper.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/RegisterRequest" }
      responses:
        "201":
          description: The new account.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/UserData" }
        "400":
          description: "`VALIDATION_ERROR`, `USERNAME_EXISTS`, `EMAIL_EXISTS` or `PASSWORD_WEAK`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/login:
    post:
      tags: [Auth]
      operationId: login
      summary: Log in
      description: Trades a username and password for an access token. The docs page keeps the token for its next requests.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/LoginRequest" }
      responses:
        "200":
          description: The token.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TokenData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401":
          description: "`INVALID_CREDENTIALS`: the username or the password is wrong."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /.well-known/jwks.json:
    get:
      tags: [Auth]
      operationId: getJwks
      summary: Get the public keys
      description: Lists the keys that verify access tokens, as a JSON Web Key Set.
      responses:
        "200":
          description: The keys.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/JwksData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

components:
  schemas:
    RegisterRequest:
      type: object
      description: An account to make.
      required: [username, email, password, firstName, lastName]
      properties:
        username:
          type: string
          description: The name to log in with. Letter case does not count.
          maxLength: 50
          pattern: "^[A-Za-z0-9][A-Za-z0-9._-]*$"
          example: shopper
        email:
          type: string
          format: email
          description: An address that no other account has. Letter case does not count.
          maxLength: 254
          example: shopper@example.com
        password:
          type: string
          format: password
          description: At least 8 characters.
          writeOnly: true
          maxLength: 128
          example: choose a long phrase
        firstName: { type: string, description: The given name., minLength: 1, maxLength: 100, x-not-blank: true, example: First }
        lastName: { type: string, description: The family name., minLength: 1, maxLength: 100, x-not-blank: true, example: Last }

    LoginRequest:
      type: object
      description: An account's credentials.
      required: [username, password]
      properties:
        username: { type: string, description: The account's name., maxLength: 254, example: admin }
        password:
          type: string
          format: password
          description: The account's password.
          writeOnly: true
          maxLength: 128
          example: the password from the first start

    UserData:
      type: object
      description: An account.
      required: [id, username, email, firstName, lastName, roles, createdAt]
      properties:
        id: { type: string, format: uuid, description: The account's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        username: { type: string, description: The name to log in with., example: shopper }
        email: { type: string, description: The account's address., example: shopper@example.com }
        firstName: { type: string, description: The given name., example: First }
        lastName: { type: string, description: The family name., example: Last }
        roles:
          type: array
          description: The roles that the account has.
          items: { type: string }
          example: [ROLE_USER]
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }

    TokenData:
      type: object
      description: An access token.
      required: [accessToken, tokenType, expiresIn]
      properties:
        accessToken:
          type: string
          format: password
          description: A signed JWT, to send in the `Authorization` header.
          example: eyJhbGciOiJFUzI1NiJ9.e30.c2lnbmF0dXJl
        tokenType:
          type: string
          description: How to send the token.
          enum: [Bearer]
          x-enum-descriptions: ["As `Authorization: Bearer <token>`."]
          example: Bearer
        expiresIn: { type: integer, format: int64, description: The seconds until it expires., example: 900 }

    JwksData:
      type: object
      description: A JSON Web Key Set (RFC 7517).
      required: [keys]
      properties:
        keys:
          type: array
          description: Each key that may have signed a valid token.
          items: { $ref: "#/components/schemas/JwkData" }

    JwkData:
      type: object
      description: The public half of a signing key.
      required: [kid, kty, crv, alg, use, x, "y"]
      properties:
        kid: { type: string, description: The id that a token's header names., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        kty: { type: string, description: The family of the key., example: EC }
        crv: { type: string, description: The curve., example: P-256 }
        alg: { type: string, description: The signing algorithm., example: ES256 }
        use: { type: string, description: What the key is for., example: sig }
        x: { type: string, description: The x coordinate in Base64url., example: MKBCTNIcKUSDii11ySs3526iDZ8AiTo7Tu6KPAqv7D4 }
        "y": { type: string, description: The y coordinate in Base64url., example: 4Etl6SRW2YiLUrN5vfvVHuhp7x8PxltmWWlbbM4IFyM }

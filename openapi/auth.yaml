openapi: 3.0.3
info:
  title: Auth
  version: 1.0.0
  description: Accounts, and the access tokens that the shop's other services accept.

tags:
  - name: Auth
    description: Registering, logging in, and the keys that verify tokens.
    x-access: public

x-cache-control: no-store

paths:
  /api/v1/register:
    post:
      tags: [Auth]
      operationId: register
      x-rate-limit: { requests: 600, seconds: 60, by: address }
      summary: Register
      description: Makes an account for a shopper.
      x-audit: { action: REGISTER, entity: User }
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
              schema: { $ref: "#/components/schemas/AccountData" }
        "400":
          description: "`VALIDATION_ERROR`, `USERNAME_EXISTS`, `EMAIL_EXISTS` or `PASSWORD_WEAK`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "429":
          description: "`TOO_MANY_REQUESTS`: try again after `Retry-After` seconds."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/login:
    post:
      tags: [Auth]
      operationId: login
      summary: Log in
      description: Trades a username and password for tokens. The docs page keeps the access token for its next requests.
      x-audit: { action: LOGIN, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/LoginRequest" }
      responses:
        "200":
          description: The tokens.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TokenData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401":
          description: "`INVALID_CREDENTIALS`, or with the right password `ACCOUNT_INACTIVE` or `ACCOUNT_BLOCKED`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "429": { $ref: "#/components/responses/Throttled" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/refresh:
    post:
      tags: [Auth]
      operationId: refresh
      summary: Refresh the tokens
      description: Trades a refresh token for new tokens. Using one twice ends the tokens that follow from its login.
      x-audit: { action: REFRESH, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/RefreshRequest" }
      responses:
        "200":
          description: The new tokens.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TokenData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401":
          description: "`UNAUTHORIZED` or `TOKEN_EXPIRED`: log in again."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/logout:
    post:
      tags: [Auth]
      operationId: logout
      summary: Log out
      description: Ends the tokens that follow from one login. The account's other logins go on.
      x-audit: { action: LOGOUT, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/LogoutRequest" }
      responses:
        "204":
          description: The token can no longer be used.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/password:
    post:
      tags: [Auth]
      operationId: changePassword
      summary: Change my password
      description: Changes the caller's password, and ends all their tokens.
      x-access: authenticated
      security:
        - bearerAuth: []
      x-audit: { action: CHANGE_PASSWORD, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ChangePasswordRequest" }
      responses:
        "204":
          description: The password is changed. Log in again.
        "400":
          description: "`VALIDATION_ERROR` or `PASSWORD_WEAK`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401":
          description: "`UNAUTHORIZED`, `TOKEN_EXPIRED`, or `INVALID_CREDENTIALS` for the current password."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "429": { $ref: "#/components/responses/Throttled" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/users/{id}/password:
    parameters:
      - name: id
        in: path
        required: true
        description: The user's id.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    put:
      tags: [Auth]
      operationId: resetPassword
      summary: Reset a user's password
      description: >-
        Gives a user a new password, and ends all their tokens.
        Requires ROLE_ADMIN.
      security:
        - bearerAuth: []
      x-audit: { action: RESET_PASSWORD, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ResetPasswordRequest" }
      responses:
        "204":
          description: The password is changed.
        "400":
          description: "`VALIDATION_ERROR` or `PASSWORD_WEAK`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404":
          description: "`USER_NOT_FOUND`: no user has this id."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /.well-known/jwks.json:
    get:
      tags: [Auth]
      operationId: getJwks
      x-cache-control: no-cache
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
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` from `POST /auth/api/v1/login`.

  responses:
    Throttled:
      description: "`TOO_MANY_REQUESTS`: too many wrong passwords were given for this username."
      headers:
        Retry-After:
          description: The seconds until it may be tried again.
          schema: { type: integer }
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }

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
          description: At least 8 characters, and not easy to guess.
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

    RefreshToken:
      type: string
      format: password
      description: A token that can be traded for new ones, once.
      maxLength: 200
      example: the refreshToken of the last answer

    RefreshRequest:
      type: object
      description: A refresh token to use.
      required: [refreshToken]
      properties:
        refreshToken: { $ref: "#/components/schemas/RefreshToken" }

    LogoutRequest:
      type: object
      description: A refresh token to end.
      required: [refreshToken]
      properties:
        refreshToken: { $ref: "#/components/schemas/RefreshToken" }

    ResetPasswordRequest:
      type: object
      description: The password that a user is to have.
      required: [newPassword]
      properties:
        newPassword:
          type: string
          format: password
          writeOnly: true
          maxLength: 128
          description: At least 8 characters, and not easy to guess.
          example: choose another long phrase

    ChangePasswordRequest:
      type: object
      description: The password now, and the one to have.
      required: [currentPassword, newPassword]
      properties:
        currentPassword:
          type: string
          format: password
          writeOnly: true
          maxLength: 128
          description: The password now.
          example: the password of the last login
        newPassword:
          type: string
          format: password
          writeOnly: true
          maxLength: 128
          description: At least 8 characters, and not easy to guess.
          example: choose another long phrase

    AccountData:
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
      description: An access token, and the token that renews it.
      required: [accessToken, refreshToken, tokenType, expiresIn]
      properties:
        accessToken:
          type: string
          format: password
          description: A signed JWT, to send in the `Authorization` header.
          example: eyJhbGciOiJFUzI1NiJ9.e30.c2lnbmF0dXJl
        refreshToken: { $ref: "#/components/schemas/RefreshToken" }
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

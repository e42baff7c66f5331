openapi: 3.1.0
info:
  title: Conduit
  version: 2.0.0
  description: A site for articles, with the API that RealWorld's front ends expect.
servers:
  - url: /api
security:
  - Token: []

paths:
  /users:
    post:
      tags: [User]
      operationId: register
      summary: Make an account
      security: []
      x-audit: { action: REGISTER, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [user]
              properties: { user: { $ref: "#/components/schemas/NewUser" } }
      responses:
        "201": { $ref: "#/components/responses/User" }
        "409": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /users/login:
    post:
      tags: [User]
      operationId: login
      summary: Log in
      security: []
      x-audit: { action: LOGIN, entity: User }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [user]
              properties: { user: { $ref: "#/components/schemas/Login" } }
      responses:
        "200": { $ref: "#/components/responses/User" }
        "401": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /user:
    get:
      tags: [User]
      operationId: getUser
      summary: Read one's own account
      responses:
        "200": { $ref: "#/components/responses/User" }
        "401": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    put:
      tags: [User]
      operationId: updateUser
      summary: Change one's own account
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [user]
              properties: { user: { $ref: "#/components/schemas/UserEdit" } }
      responses:
        "200": { $ref: "#/components/responses/User" }
        "401": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /profiles/{username}:
    parameters:
      - { $ref: "#/components/parameters/Username" }
    get:
      tags: [Profile]
      operationId: getProfile
      summary: Read a profile
      security: [{}, { Token: [] }]
      responses:
        "200": { $ref: "#/components/responses/Profile" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /profiles/{username}/follow:
    parameters:
      - { $ref: "#/components/parameters/Username" }
    post:
      tags: [Profile]
      operationId: follow
      summary: Follow someone
      x-audit: { action: FOLLOW, entity: User }
      responses:
        "200": { $ref: "#/components/responses/Profile" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    delete:
      tags: [Profile]
      operationId: unfollow
      summary: Stop following them
      x-audit: { action: UNFOLLOW, entity: User }
      responses:
        "200": { $ref: "#/components/responses/Profile" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles:
    get:
      tags: [Article]
      operationId: listArticles
      summary: List articles, the newest first
      security: [{}, { Token: [] }]
      x-paged: true
      parameters:
        - { name: tag, in: query, description: Only those with this tag., schema: { type: string } }
        - { name: author, in: query, description: Only those by this user., schema: { type: string } }
        - { name: favorited, in: query, description: Only this user's favorites., schema: { type: string } }
        - { $ref: "#/components/parameters/Offset" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200": { $ref: "#/components/responses/Articles" }
        "401": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    post:
      tags: [Article]
      operationId: createArticle
      summary: Publish an article
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [article]
              properties: { article: { $ref: "#/components/schemas/NewArticle" } }
      responses:
        "201": { $ref: "#/components/responses/Article" }
        "401": { $ref: "#/components/responses/Refusal" }
        "409": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles/feed:
    get:
      tags: [Article]
      operationId: getFeed
      summary: List the articles of those whom one follows
      x-paged: true
      parameters:
        - { $ref: "#/components/parameters/Offset" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200": { $ref: "#/components/responses/Articles" }
        "401": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles/{slug}:
    parameters:
      - { $ref: "#/components/parameters/Slug" }
    get:
      tags: [Article]
      operationId: getArticle
      summary: Read an article
      security: [{}, { Token: [] }]
      responses:
        "200": { $ref: "#/components/responses/Article" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    put:
      tags: [Article]
      operationId: updateArticle
      summary: Change one's own article
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [article]
              properties: { article: { $ref: "#/components/schemas/ArticleEdit" } }
      responses:
        "200": { $ref: "#/components/responses/Article" }
        "401": { $ref: "#/components/responses/Refusal" }
        "403": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    delete:
      tags: [Article]
      operationId: deleteArticle
      summary: Delete one's own article
      responses:
        "204": { description: It is gone. }
        "401": { $ref: "#/components/responses/Refusal" }
        "403": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles/{slug}/favorite:
    parameters:
      - { $ref: "#/components/parameters/Slug" }
    post:
      tags: [Article]
      operationId: favorite
      summary: Make an article a favorite
      x-audit: { action: FAVORITE, entity: Article }
      responses:
        "200": { $ref: "#/components/responses/Article" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    delete:
      tags: [Article]
      operationId: unfavorite
      summary: Undo that
      x-audit: { action: UNFAVORITE, entity: Article }
      responses:
        "200": { $ref: "#/components/responses/Article" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles/{slug}/comments:
    parameters:
      - { $ref: "#/components/parameters/Slug" }
    get:
      tags: [Comment]
      operationId: listComments
      summary: List an article's comments
      security: [{}, { Token: [] }]
      responses:
        "200": { $ref: "#/components/responses/Comments" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }
    post:
      tags: [Comment]
      operationId: addComment
      summary: Comment on an article
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [comment]
              properties: { comment: { $ref: "#/components/schemas/NewComment" } }
      responses:
        "201": { $ref: "#/components/responses/Comment" }
        "401": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /articles/{slug}/comments/{id}:
    parameters:
      - { $ref: "#/components/parameters/Slug" }
      - { $ref: "#/components/parameters/CommentId" }
    delete:
      tags: [Comment]
      operationId: deleteComment
      summary: Delete one's own comment
      responses:
        "204": { description: It is gone. }
        "401": { $ref: "#/components/responses/Refusal" }
        "403": { $ref: "#/components/responses/Refusal" }
        "404": { $ref: "#/components/responses/Refusal" }
        "422": { $ref: "#/components/responses/Refusal" }

  /tags:
    get:
      tags: [Article]
      operationId: listTags
      summary: List the tags in use
      security: []
      responses:
        "200": { $ref: "#/components/responses/Tags" }
        "422": { $ref: "#/components/responses/Refusal" }

components:
  securitySchemes:
    Token:
      type: apiKey
      in: header
      name: Authorization
      description: The word `Token`, a space, and the token that a login gave.

  parameters:
    Username: { name: username, in: path, required: true, schema: { type: string } }
    Slug: { name: slug, in: path, required: true, schema: { type: string } }
    CommentId: { name: id, in: path, required: true, schema: { type: integer } }
    Offset: { name: offset, in: query, schema: { type: integer, minimum: 0 } }
    Limit: { name: limit, in: query, schema: { type: integer, minimum: 1, default: 20 } }

  responses:
    User:
      description: The account, with a new token.
      x-envelope: { fields: { data: user } }
      content:
        application/json:
          schema:
            type: object
            required: [user]
            properties: { user: { $ref: "#/components/schemas/User" } }
    Profile:
      description: The profile.
      x-envelope: { fields: { data: profile } }
      content:
        application/json:
          schema:
            type: object
            required: [profile]
            properties: { profile: { $ref: "#/components/schemas/Profile" } }
    Article:
      description: The article.
      x-envelope: { fields: { data: article } }
      content:
        application/json:
          schema:
            type: object
            required: [article]
            properties: { article: { $ref: "#/components/schemas/Article" } }
    Comment:
      description: The comment.
      x-envelope: { fields: { data: comment } }
      content:
        application/json:
          schema:
            type: object
            required: [comment]
            properties: { comment: { $ref: "#/components/schemas/Comment" } }
    Comments:
      description: The comments, the oldest first.
      x-envelope: { fields: { data: comments } }
      content:
        application/json:
          schema:
            type: object
            required: [comments]
            properties: { comments: { type: array, items: { $ref: "#/components/schemas/Comment" } } }
    Tags:
      description: The tags.
      x-envelope: { fields: { data: tags } }
      content:
        application/json:
          schema:
            type: object
            required: [tags]
            properties: { tags: { type: array, items: { type: string } } }
    Articles:
      description: One page of articles.
      content:
        application/json:
          schema:
            type: object
            required: [articles, articlesCount]
            properties:
              articles: { type: array, items: { $ref: "#/components/schemas/Preview" } }
              articlesCount: { type: integer }
    Refusal:
      description: What is wrong, by the thing that it is wrong with.
      content:
        application/json:
          schema:
            type: object
            required: [errors]
            properties:
              errors: { type: object, additionalProperties: { type: array, items: { type: string } } }

  schemas:
    Text: { type: string, x-not-blank: true }
    Password: { type: string, format: password, x-not-blank: true }
    Login:
      type: object
      required: [email, password]
      properties:
        email: { $ref: "#/components/schemas/Text" }
        password: { $ref: "#/components/schemas/Password" }
    NewUser:
      type: object
      required: [username, email, password]
      properties:
        username: { $ref: "#/components/schemas/Text" }
        email: { $ref: "#/components/schemas/Text" }
        password: { $ref: "#/components/schemas/Password" }
    UserEdit:
      type: object
      properties:
        username: { $ref: "#/components/schemas/Text" }
        email: { $ref: "#/components/schemas/Text" }
        password: { $ref: "#/components/schemas/Password" }
        bio: { type: [string, "null"] }
        image: { type: [string, "null"] }
    User:
      type: object
      required: [username, email, bio, image, token]
      properties:
        username: { type: string }
        email: { type: string }
        bio: { type: [string, "null"] }
        image: { type: [string, "null"] }
        token: { type: string }
    Profile:
      type: object
      required: [username, bio, image, following]
      properties:
        username: { type: string }
        bio: { type: [string, "null"] }
        image: { type: [string, "null"] }
        following: { type: boolean, description: Whether the reader follows them. }
    NewArticle:
      type: object
      required: [title, description, body]
      properties:
        title: { $ref: "#/components/schemas/Text" }
        description: { $ref: "#/components/schemas/Text" }
        body: { $ref: "#/components/schemas/Text" }
        tagList: { type: array, items: { type: string } }
    ArticleEdit:
      type: object
      properties:
        title: { $ref: "#/components/schemas/Text" }
        description: { $ref: "#/components/schemas/Text" }
        body: { $ref: "#/components/schemas/Text" }
        tagList: { type: array, items: { type: string } }
    Preview:
      type: object
      required: [slug, title, description, tagList, createdAt, updatedAt, favorited, favoritesCount, author]
      properties:
        slug: { type: string }
        title: { type: string }
        description: { type: string }
        tagList: { type: array, items: { type: string } }
        createdAt: { type: string, format: date-time }
        updatedAt: { type: string, format: date-time }
        favorited: { type: boolean, description: Whether it is among the reader's favorites. }
        favoritesCount: { type: integer }
        author: { $ref: "#/components/schemas/Profile" }
    Article:
      allOf:
        - { $ref: "#/components/schemas/Preview" }
        - type: object
          required: [body]
          properties:
            body: { type: string }
    NewComment:
      type: object
      required: [body]
      properties:
        body: { $ref: "#/components/schemas/Text" }
    Comment:
      type: object
      required: [id, body, createdAt, updatedAt, author]
      properties:
        id: { type: integer }
        body: { type: string }
        createdAt: { type: string, format: date-time }
        updatedAt: { type: string, format: date-time }
        author: { $ref: "#/components/schemas/Profile" }

openapi: 3.0.3
info:
  title: IAM
  version: 1.0.0
  description: Who may do what. A change takes effect at once, also for tokens that are already issued.

tags:
  - name: User
    description: Accounts, their status and their roles.
  - name: Role
    description: Named sets of permissions and of other roles.
  - name: Permission
    description: Single rights. Those that a contract names are registered at start-up.
  - name: Organization
    description: The companies that users act for.
  - name: Authorization
    description: What a user may do.

security:
  - bearerAuth: []

x-cache-control: private, no-cache

paths:
  /api/v1/users/me:
    get:
      tags: [User]
      operationId: getMe
      summary: Get my account
      description: Gets the caller's own account.
      x-access: authenticated
      responses:
        "200":
          description: The account.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/UserData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/UserNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/users:
    get:
      tags: [User]
      operationId: listUsers
      summary: Search users
      description: >-
        Lists the users that match, a page at a time.
        Requires ROLE_ADMIN or iam:user:read.
      x-paged: true
      parameters:
        - name: q
          in: query
          description: Text that the username or the email address holds, in any letter case.
          allowEmptyValue: true
          schema: { type: string, maxLength: 254, pattern: '^[^\x00]*$' }
        - name: status
          in: query
          description: Only the users with this status.
          allowEmptyValue: true
          schema: { $ref: "#/components/schemas/UserStatus" }
        - name: organizationId
          in: query
          description: Only the members of this organization.
          allowEmptyValue: true
          schema: { type: string, format: uuid }
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - name: sort
          in: query
          description: "`username` or `createdAt`, optionally followed by `,desc`."
          x-sortable: [username, createdAt]
          schema: { type: array, items: { type: string }, default: [username] }
      responses:
        "200":
          description: One page of users.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/UserPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/users/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [User]
      operationId: getUser
      summary: Get a user
      description: >-
        Gets one user.
        Requires ROLE_ADMIN or iam:user:read.
      responses:
        "200":
          description: The user.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/UserData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/UserNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    patch:
      tags: [User]
      operationId: patchUser
      x-refuse-unknown: true
      summary: Change a user
      description: >-
        Changes a user's status or organization. The caller must hold all that the user does.
        Requires ROLE_ADMIN or iam:user:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/PatchUserRequest" }
      responses:
        "200":
          description: The user as they are now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/UserData" }
        "400":
          description: "`VALIDATION_ERROR` or `ORGANIZATION_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/UserNotFound" }
        "409":
          description: "`LAST_ADMIN`: no active admin would be left."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/users/{id}/roles/{roleName}:
    parameters:
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/RoleName"
    put:
      tags: [User]
      operationId: grantRole
      summary: Give a user a role
      description: >-
        Gives a user a role that the caller holds.
        Requires ROLE_ADMIN or iam:user:write.
      x-audit: { action: GRANT, resource: id }
      responses:
        "204":
          description: The user has the role.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404":
          description: "`USER_NOT_FOUND` or `ROLE_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [User]
      operationId: revokeRole
      summary: Take a role from a user
      description: >-
        Takes from a user a role that the caller holds.
        Requires ROLE_ADMIN or iam:user:write.
      x-audit: { action: REVOKE, resource: id }
      responses:
        "204":
          description: The user does not have the role.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404":
          description: "`USER_NOT_FOUND` or `ROLE_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "409":
          description: "`LAST_ADMIN`: no active admin would be left."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/roles:
    get:
      tags: [Role]
      operationId: listRoles
      summary: List roles
      description: >-
        Lists the roles, a page at a time.
        Requires ROLE_ADMIN or iam:role:read.
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByName"
      responses:
        "200":
          description: One page of roles.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RolePage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Role]
      operationId: createRole
      x-refuse-unknown: true
      summary: Add a role
      description: >-
        Adds a role.
        Requires ROLE_ADMIN or iam:role:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateRoleRequest" }
      responses:
        "201":
          description: The new role.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RoleData" }
        "400":
          description: "`VALIDATION_ERROR` or `ROLE_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/roles/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Role]
      operationId: getRole
      summary: Get a role
      description: >-
        Gets one role.
        Requires ROLE_ADMIN or iam:role:read.
      responses:
        "200":
          description: The role.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RoleData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/RoleNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Role]
      operationId: updateRole
      x-refuse-unknown: true
      summary: Update a role
      description: >-
        Sets a role's description. Its name never changes.
        Requires ROLE_ADMIN or iam:role:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateRoleRequest" }
      responses:
        "200":
          description: The role as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RoleData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/RoleNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Role]
      operationId: deleteRole
      summary: Delete a role
      description: >-
        Deletes a role that the caller holds, and takes it from everyone.
        Requires ROLE_ADMIN or iam:role:write.
      responses:
        "204":
          description: The role is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/RoleNotFound" }
        "409":
          description: "`ROLE_IN_USE`: it is built in."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/roles/{id}/permissions/{permissionName}:
    parameters:
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/PermissionName"
    put:
      tags: [Role]
      operationId: grantPermission
      summary: Give a role a permission
      description: >-
        Gives a role a permission that the caller holds.
        Requires ROLE_ADMIN or iam:role:write.
      x-audit: { action: GRANT, resource: id }
      responses:
        "204":
          description: The role has the permission.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404":
          description: "`ROLE_NOT_FOUND` or `PERMISSION_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Role]
      operationId: revokePermission
      summary: Take a permission from a role
      description: >-
        Takes from a role a permission that the caller holds.
        Requires ROLE_ADMIN or iam:role:write.
      x-audit: { action: REVOKE, resource: id }
      responses:
        "204":
          description: The role does not have the permission.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404":
          description: "`ROLE_NOT_FOUND` or `PERMISSION_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/roles/{id}/includes/{roleName}:
    parameters:
      - $ref: "#/components/parameters/Id"
      - $ref: "#/components/parameters/RoleName"
    put:
      tags: [Role]
      operationId: includeRole
      summary: Make a role include another
      description: >-
        Gives the holders of this role another one too, which the caller holds.
        Requires ROLE_ADMIN or iam:role:write.
      x-audit: { action: GRANT, resource: id }
      responses:
        "204":
          description: The role includes the other.
        "400":
          description: "`VALIDATION_ERROR`, `ROLE_CYCLE` or `ROLE_RESERVED`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/RoleNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Role]
      operationId: excludeRole
      summary: Make a role stop including another
      description: >-
        Takes from this role another one, which the caller holds.
        Requires ROLE_ADMIN or iam:role:write.
      x-audit: { action: REVOKE, resource: id }
      responses:
        "204":
          description: The role does not include the other.
        "400":
          description: "`VALIDATION_ERROR` or `ROLE_RESERVED`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/RoleNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/permissions:
    get:
      tags: [Permission]
      operationId: listPermissions
      summary: List permissions
      description: >-
        Lists the permissions, a page at a time.
        Requires ROLE_ADMIN or iam:permission:read.
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByName"
      responses:
        "200":
          description: One page of permissions.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/PermissionPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Permission]
      operationId: createPermission
      x-refuse-unknown: true
      summary: Add a permission
      description: >-
        Adds a permission.
        Requires ROLE_ADMIN or iam:permission:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreatePermissionRequest" }
      responses:
        "201":
          description: The new permission.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/PermissionData" }
        "400":
          description: "`VALIDATION_ERROR` or `PERMISSION_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/permissions/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Permission]
      operationId: getPermission
      summary: Get a permission
      description: >-
        Gets one permission.
        Requires ROLE_ADMIN or iam:permission:read.
      responses:
        "200":
          description: The permission.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/PermissionData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/PermissionNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Permission]
      operationId: updatePermission
      x-refuse-unknown: true
      summary: Update a permission
      description: >-
        Sets a permission's description. Its name never changes.
        Requires ROLE_ADMIN or iam:permission:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdatePermissionRequest" }
      responses:
        "200":
          description: The permission as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/PermissionData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/PermissionNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Permission]
      operationId: deletePermission
      summary: Delete a permission
      description: >-
        Deletes a permission that the caller holds, and takes it from every role.
        Requires ROLE_ADMIN or iam:permission:write.
      responses:
        "204":
          description: The permission is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller does not meet the rule, or does not hold what they give or take away."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "404": { $ref: "#/components/responses/PermissionNotFound" }
        "409":
          description: "`PERMISSION_IN_USE`: it is built in."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/organizations:
    get:
      tags: [Organization]
      operationId: listOrganizations
      summary: List organizations
      description: >-
        Lists the organizations, a page at a time.
        Requires ROLE_ADMIN or iam:organization:read.
      x-paged: true
      parameters:
        - $ref: "common.yaml#/components/parameters/Page"
        - $ref: "common.yaml#/components/parameters/Size"
        - $ref: "common.yaml#/components/parameters/Offset"
        - $ref: "common.yaml#/components/parameters/Cursor"
        - $ref: "common.yaml#/components/parameters/Count"
        - $ref: "#/components/parameters/SortByName"
      responses:
        "200":
          description: One page of organizations.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrganizationPage" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    post:
      tags: [Organization]
      operationId: createOrganization
      summary: Add an organization
      description: >-
        Adds an organization.
        Requires ROLE_ADMIN or iam:organization:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CreateOrganizationRequest" }
      responses:
        "201":
          description: The new organization.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrganizationData" }
        "400":
          description: "`VALIDATION_ERROR` or `ORGANIZATION_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/organizations/{id}:
    parameters:
      - $ref: "#/components/parameters/Id"
    get:
      tags: [Organization]
      operationId: getOrganization
      summary: Get an organization
      description: >-
        Gets one organization.
        Requires ROLE_ADMIN or iam:organization:read.
      responses:
        "200":
          description: The organization.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrganizationData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/OrganizationNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    put:
      tags: [Organization]
      operationId: updateOrganization
      summary: Update an organization
      description: >-
        Renames an organization.
        Requires ROLE_ADMIN or iam:organization:write.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UpdateOrganizationRequest" }
      responses:
        "200":
          description: The organization as it is now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrganizationData" }
        "400":
          description: "`VALIDATION_ERROR` or `ORGANIZATION_EXISTS`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/OrganizationNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }
    delete:
      tags: [Organization]
      operationId: deleteOrganization
      summary: Delete an organization
      description: >-
        Deletes an organization that has no members and no stock.
        Requires ROLE_ADMIN or iam:organization:write.
      responses:
        "204":
          description: The organization is gone.
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/OrganizationNotFound" }
        "409":
          description: "`ORGANIZATION_IN_USE`: it has members or stock."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /api/v1/authz/check:
    post:
      tags: [Authorization]
      operationId: checkAccess
      x-refuse-unknown: true
      summary: Check a right
      description: Says whether a user holds a role, a permission, or both.
      x-access: authenticated
      x-privileges:
        check_others: ROLE_ADMIN or ROLE_INTERNAL or iam:user:read
      x-audit: false
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CheckAccessRequest" }
      responses:
        "200":
          description: The answer.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/DecisionData" }
        "400":
          description: "`VALIDATION_ERROR` or `USER_NOT_FOUND`."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403":
          description: "`FORBIDDEN`: the caller may check only their own rights."
          content:
            application/json:
              schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
        default: { $ref: "common.yaml#/components/responses/Error" }

  /internal/v1/entitlements/{userId}:
    parameters:
      - name: userId
        in: path
        required: true
        description: The user's id.
        schema: { type: string, format: uuid }
        example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    get:
      tags: [Authorization]
      operationId: getEntitlements
      summary: Get a user's entitlements
      description: >-
        Tells another service all that a user holds now.
        Requires ROLE_INTERNAL.
      parameters:
        - name: session
          in: query
          description: The `sid` of the user's token. If that login has ended, the user is not found.
          schema: { type: string, format: uuid }
      responses:
        "200":
          description: The entitlements.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/EntitlementsData" }
        "400": { $ref: "common.yaml#/components/responses/Invalid" }
        "401": { $ref: "common.yaml#/components/responses/Unauthorized" }
        "403": { $ref: "common.yaml#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/UserNotFound" }
        default: { $ref: "common.yaml#/components/responses/Error" }

components:
  securitySchemes:
    bearerAuth:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The `accessToken` from `POST /auth/api/v1/login`.

  parameters:
    Id:
      name: id
      in: path
      required: true
      description: The id.
      schema: { type: string, format: uuid }
      example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
    RoleName:
      name: roleName
      in: path
      required: true
      description: The role's name.
      schema: { $ref: "#/components/schemas/RoleName" }
    PermissionName:
      name: permissionName
      in: path
      required: true
      description: The permission's name.
      schema: { $ref: "#/components/schemas/PermissionName" }
    SortByName:
      name: sort
      in: query
      description: "`name` or `createdAt`, optionally followed by `,desc`."
      x-sortable: [name, createdAt]
      schema: { type: array, items: { type: string }, default: [name] }

  responses:
    UserNotFound:
      description: "`USER_NOT_FOUND`: there is no such user."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    RoleNotFound:
      description: "`ROLE_NOT_FOUND`: there is no such role."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    PermissionNotFound:
      description: "`PERMISSION_NOT_FOUND`: there is no such permission."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }
    OrganizationNotFound:
      description: "`ORGANIZATION_NOT_FOUND`: there is no such organization."
      content:
        application/json:
          schema: { $ref: "common.yaml#/components/schemas/ErrorData" }

  schemas:
    UserStatus:
      type: string
      description: Whether an account can be used.
      enum: [ACTIVE, INACTIVE, BLOCKED]
      x-enum-descriptions: [It can be used., It is not in use any more., It is barred.]
      example: ACTIVE

    RoleName:
      type: string
      description: A role's name. It is kept in capitals, with `ROLE_` in front.
      maxLength: 64
      pattern: "^(ROLE_)?[A-Za-z]([A-Za-z0-9_]{0,57}[A-Za-z0-9])?$"
      example: ROLE_CATALOG_EDITOR

    PermissionName:
      type: string
      description: A permission's name, as service, subject and action with colons between.
      maxLength: 100
      pattern: "^[A-Za-z0-9_.-]+(:[A-Za-z0-9_.-]+)+$"
      example: catalog:brand:write

    Description:
      type: string
      nullable: true
      description: What it is for.
      maxLength: 500
      example: Keeps the catalog up to date.

    OrganizationName:
      type: string
      description: A name that no other organization has, in any letter case.
      minLength: 1
      maxLength: 100
      x-not-blank: true
      example: North Depot

    UserData:
      type: object
      description: An account.
      required: [id, username, email, firstName, lastName, status, organizationId, roles, createdAt]
      properties:
        id: { type: string, format: uuid, description: The user's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        username: { type: string, description: The name to log in with., example: shopper }
        email: { type: string, description: The account's address., example: shopper@example.com }
        firstName: { type: string, description: The given name., example: First }
        lastName: { type: string, description: The family name., example: Last }
        status: { $ref: "#/components/schemas/UserStatus" }
        organizationId:
          type: string
          format: uuid
          nullable: true
          description: The organization that they act for.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        roles:
          type: array
          description: The roles that are assigned directly.
          items: { type: string }
          example: [ROLE_USER]
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }

    UserPage:
      description: One page of users.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The users on this page.
              items: { $ref: "#/components/schemas/UserData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    PatchUserRequest:
      type: object
      description: The fields of a user to change.
      properties:
        status: { $ref: "#/components/schemas/UserStatus" }
        organizationId:
          type: string
          format: uuid
          nullable: true
          description: The organization that they act for.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64

    CreateRoleRequest:
      type: object
      description: A role to add.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/RoleName" }
        description: { $ref: "#/components/schemas/Description" }

    UpdateRoleRequest:
      type: object
      description: What a role should say from now on.
      properties:
        description: { $ref: "#/components/schemas/Description" }

    RoleData:
      type: object
      description: A role.
      required: [id, name, description, builtIn, permissions, includes, createdAt]
      properties:
        id: { type: string, format: uuid, description: The role's id., example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64 }
        name: { type: string, description: The role's name., example: ROLE_CATALOG_EDITOR }
        description: { $ref: "#/components/schemas/Description" }
        builtIn:
          type: boolean
          description: Whether the program names it, so that it can't be deleted.
          example: false
        permissions:
          type: array
          description: The permissions that it gives directly.
          items: { type: string }
          example: ["catalog:brand:write"]
        includes:
          type: array
          description: The roles that its holders have too.
          items: { type: string }
          example: [ROLE_SELLER]
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }

    RolePage:
      description: One page of roles.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The roles on this page.
              items: { $ref: "#/components/schemas/RoleData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    CreatePermissionRequest:
      type: object
      description: A permission to add.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/PermissionName" }
        description: { $ref: "#/components/schemas/Description" }

    UpdatePermissionRequest:
      type: object
      description: What a permission should say from now on.
      properties:
        description: { $ref: "#/components/schemas/Description" }

    PermissionData:
      type: object
      description: A permission.
      required: [id, name, description, builtIn, createdAt]
      properties:
        id:
          type: string
          format: uuid
          description: The permission's id.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        name: { $ref: "#/components/schemas/PermissionName" }
        description: { $ref: "#/components/schemas/Description" }
        builtIn:
          type: boolean
          description: Whether the program names it, so that it can't be deleted.
          example: false
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }

    PermissionPage:
      description: One page of permissions.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The permissions on this page.
              items: { $ref: "#/components/schemas/PermissionData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    CreateOrganizationRequest:
      type: object
      description: An organization to add.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/OrganizationName" }

    UpdateOrganizationRequest:
      type: object
      description: What an organization should be from now on.
      required: [name]
      properties:
        name: { $ref: "#/components/schemas/OrganizationName" }

    OrganizationData:
      type: object
      description: An organization.
      required: [id, name, createdAt, updatedAt]
      properties:
        id:
          type: string
          format: uuid
          description: The organization's id.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        name: { $ref: "#/components/schemas/OrganizationName" }
        createdAt: { type: string, format: date-time, description: When it was made., example: "2026-01-01T10:30:00Z" }
        updatedAt:
          type: string
          format: date-time
          description: When it last changed.
          example: "2026-01-02T08:15:00Z"

    OrganizationPage:
      description: One page of organizations.
      allOf:
        - type: object
          required: [items]
          properties:
            items:
              type: array
              description: The organizations on this page.
              items: { $ref: "#/components/schemas/OrganizationData" }
        - $ref: "common.yaml#/components/schemas/PageData"

    CheckAccessRequest:
      type: object
      description: A question about a role, a permission, or both.
      properties:
        userId:
          type: string
          format: uuid
          description: Whom it is about, if not the caller.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        role: { $ref: "#/components/schemas/RoleName" }
        permission: { $ref: "#/components/schemas/PermissionName" }

    DecisionData:
      type: object
      description: The answer to a check.
      required: [allowed]
      properties:
        allowed: { type: boolean, description: Whether the user holds all that was asked., example: true }

    EntitlementsData:
      type: object
      description: All that a user holds now. One who is not active holds nothing.
      required: [userId, username, status, organizationId, tokenEpoch, roles, permissions]
      properties:
        userId:
          type: string
          format: uuid
          description: The user's id.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        username: { type: string, description: The name to log in with., example: shopper }
        status: { $ref: "#/components/schemas/UserStatus" }
        organizationId:
          type: string
          format: uuid
          nullable: true
          description: The organization that they act for.
          example: 0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64
        tokenEpoch: { type: integer, format: int64, description: The `epoch` claim that a token must have., example: 1 }
        roles:
          type: array
          description: The roles, with those that they include.
          items: { type: string }
          example: [ROLE_USER]
        permissions:
          type: array
          description: The permissions of those roles.
          items: { type: string }
          example: ["catalog:brand:write"]

overlay: 1.1.0
info: {title: What the Spring service says in Java, version: "1"}
actions:
  - description: Jackson's habits.
    target: $
    update: {x-lenient: true, x-write-nulls: true}

  - target: $.paths.*['post', 'put', 'delete']
    update: {x-access: ROLE_ADMIN}
  - target: $.paths['/products/{id}', '/categories/totals'].get
    update: {x-access: authenticated}

  - target: $.paths['/products'].get
    update:
      x-paged: {sortable: [id, name, sku, price, weight, releasedOn, category.name]}
  - target: $.paths['/categories'].get
    update: {x-paged: true}

  - description: Bean Validation's own words for @Size.
    target: $..[?@.maxLength && !@['x-size-message']]
    update: {x-size-message: "size must be between {min} and {max}"}

edition: 2
access: strict

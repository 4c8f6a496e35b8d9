version: v2
lint:
  use:
    - STANDARD
  # RouteStream takes Route's own request, and gives the result that a batch does.
  ignore_only:
    RPC_REQUEST_RESPONSE_UNIQUE: [ultra/v1/router.proto]
    RPC_REQUEST_STANDARD_NAME: [ultra/v1/router.proto]
    RPC_RESPONSE_STANDARD_NAME: [ultra/v1/router.proto]
breaking:
  use:
    - FILE

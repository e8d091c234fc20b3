/** The stable `code` of a {@link TightwireError}. docs/errors.md explains each. */
export type ErrorCode =
  // A request that the server refuses.
  | 'malformed_request'
  | 'invalid_snapshot'
  | 'expired_snapshot'
  | 'unknown_action'
  | 'unknown_field'
  | 'locked_field'
  | 'invalid_path'
  | 'invalid_argument'
  | 'forbidden'
  | 'cross_site'
  | 'not_found'
  | 'method_not_allowed'
  | 'limit_exceeded'
  | 'aborted'
  | 'redirect'
  | 'interrupted'
  // How a call can end in the browser.
  | 'validation'
  | 'cancelled'
  | 'network'
  | 'bad_response'
  | 'server_error'
  | 'unavailable'
  | 'storage_full'
  // A mistake in the application's code.
  | 'invalid_definition'
  | 'invalid_config'
  | 'invalid_props'
  | 'invalid_template'
  | 'invalid_expression'
  | 'unserializable'
  | 'unknown_component'
  | 'unknown_region'
  | 'duplicate_key'
  | 'computed_cycle'

/** An error as it travels in a reply. */
export interface Failure {
  code: ErrorCode
  message: string
  status?: number | undefined
  /** The update that was refused, when the fault lies in one. */
  path?: string[] | undefined
  /** The error bag, when `code` is `validation`. */
  errors?: Record<string, string[]> | undefined
  /** Where to go, when `code` is `redirect`. */
  redirect?: string | undefined
  /** Sent in development only. */
  stack?: string | undefined
}

/** Every error that Tightwire throws or rejects with, on the server and in the browser. */
export class TightwireError extends Error {
  override name = 'TightwireError'
  declare readonly code: ErrorCode
  /** The HTTP status that goes with the error. An error without one is a fault, and is answered with 500. */
  declare readonly status?: number
  /** The update that was refused, when the fault lies in one. */
  declare readonly path?: string[]
  /** The messages by field, when `code` is `validation`. */
  declare readonly errors?: Record<string, string[]>
  /** Where to go, when `code` is `redirect`. */
  declare readonly redirect?: string

  constructor(code: ErrorCode, message: string, details?: Omit<Failure, 'code' | 'message'> & { cause?: unknown }) {
    super(message)
    Object.assign(this, details, { code })
  }
}

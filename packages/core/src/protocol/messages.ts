import type { Delta } from './delta'
import type { Failure } from './error'
import type { Shape } from './shape'
import type { Dict, Json } from './values'

/** A field's new value. A missing value is `undefined`. */
export type Update = [path: string[], value?: Json]

/** A call of an action. Names that start with `$` are the framework's own. */
export interface Call {
  name: string
  args: Json[]
  renderless?: boolean | undefined
}

/** What one component asks of the server. */
export interface Commit {
  snapshot: string
  /** Signed changes to lay over the snapshot, oldest first. */
  merges?: string[] | undefined
  updates: Update[]
  calls: Call[]
  /** The commit runs beside the queue, and its reply carries a merge. */
  aside?: boolean | undefined
  /** The commit only goes along with a parent's, and is skipped unless the parent hands it something new. */
  passive?: boolean | undefined
  /** Children that the browser no longer has, to be mounted again. */
  lost?: string[] | undefined
}

export interface CommitRequest {
  /** The path and query of the page. */
  url: string
  commits: Commit[]
}

/** An event, and who is to hear it. With none of `to`, `self` and `ref`, everyone does. */
export interface Dispatch {
  name: string
  payload?: unknown
  to?: string | undefined
  self?: boolean | undefined
  ref?: string | undefined
}

/** What ties a child to its parent. The parent owns it, and sends it again with each render. */
export interface Link {
  parent: string
  key: string
  ref?: string | undefined
  /** The child goes along with its parent's commits. */
  follows?: boolean | undefined
  model?: { field: string[]; path: string[]; live: boolean } | undefined
  /** The parent's action for each event of the child. */
  on?: Dict<{ name: string; args: Json[]; payload: boolean }> | undefined
  /** Attributes for the child's root element, as HTML. */
  attrs?: string | undefined
  /** The HTML of slots that the child's own HTML does not already hold. */
  slots?: Dict<string> | undefined
}

/** What the browser needs to know of a definition. */
export interface Meta {
  fields: Dict<Shape>
  actions: Dict<{ arity: number; async?: boolean | undefined; renderless?: boolean | undefined }>
  /** The fields that may be saved in the browser. */
  persist: string[]
  /** The fields that the URL holds. */
  url?: string[] | undefined
}

/** Settings of the app that reach the browser with each page. */
export interface Settings {
  /** The prefix of Tightwire's own URLs. */
  base: string
  dev?: boolean | undefined
  /** The limits on calls in a commit and on components in a request, where they are not the defaults. */
  calls?: number | undefined
  components?: number | undefined
}

/** What happens in the browser besides a change of state and HTML. */
export interface Effects {
  /** Exposed values that changed, encoded. */
  computed?: Dict<Json>
  dispatches?: Dispatch[]
  redirect?: { url: string; navigate?: boolean | undefined }
  /** Query parameters to set. An empty list removes one. */
  query?: { params: Dict<string[]>; push: boolean }
  /** The component's own code changed its modelable field. */
  model?: boolean
  link?: Link
  /** The definitions of the components that this render mounted. */
  types?: Dict<Meta>
  settings?: Settings
  /** Fake data is on. */
  fake?: boolean
}

/** How a call ended: with an encoded value, or in validation errors. */
export interface Result {
  value?: Json
  errors?: Dict<string[]>
}

export interface Success {
  /** The new snapshot, as its difference from the one in the commit. */
  snapshot: Delta
  merge?: string | undefined
  html?: string | undefined
  results: Result[]
  effects: Effects
  error?: undefined
  skip?: undefined
}

export type Reply = Success | { error: Failure; skip?: undefined } | { skip: true; error?: undefined }

/** One reply per commit, in order. `error` is set when the whole request, or every commit in it, failed. */
export interface CommitResponse {
  replies?: Reply[]
  error?: Failure
}

/** The header that a commit must carry. Another site cannot send it without the server's consent. */
export const COMMIT_HEADER = 'x-tightwire'
/** The type of a response that is a series of frames. */
export const FRAMES_TYPE = 'application/x-tightwire-frames'

/** One line of JSON in a streamed response. `bytes` is followed by that many bytes of the current file. */
export interface Frame {
  response?: CommitResponse
  file?: { name: string; type: string }
  bytes?: number
  /** The current file is complete. */
  end?: boolean
}

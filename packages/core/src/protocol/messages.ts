import type { Delta } from './delta'
import type { Failure } from './error'
import type { Patch } from './patch'
import type { Shape } from './shape'
import type { Dict, Json } from './values'

/** A field's new value. A missing value is `undefined`. */
export type Update = [path: string[], value?: Json]

/** A call of an action. Names that start with `$` are the framework's own. */
export interface Call {
  name: string
  args: Json[]
  renderless?: boolean | undefined
  /** The name or the key of the islands to render, in place of the whole component. */
  island?: string | undefined
  mode?: IslandMode | undefined
}

/** What becomes of an island's content: the new render replaces it, or goes after or before it. */
export type IslandMode = 'morph' | 'append' | 'prepend'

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
  /** The page has the render that the snapshot names, so the reply may be a patch. */
  patch?: boolean | undefined
  /** Set when the calls are of `once` actions. A commit that is sent again has the same, and gets the first reply. */
  receipt?: string | undefined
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
  /** The key of the parent's island that the child is in. */
  island?: string | undefined
  model?: { field: string[]; path: string[]; live: boolean } | undefined
  /** The parent's action for each event of the child. */
  on?: Dict<{ name: string; args: Json[]; payload: boolean }> | undefined
  /** Attributes for the child's root element, as HTML. */
  attrs?: string | undefined
  /** The HTML of slots that the child's own HTML does not already hold. */
  slots?: Dict<string> | undefined
}

/** A file that a component needs in the browser. */
export interface Asset {
  url: string
  type: 'style' | 'script' | 'module'
  integrity?: string | undefined
  /** The component whose own `.style()` or `.script()` this is. */
  owner?: string
}

/** What the browser needs to know of a definition. */
export interface Meta {
  fields: Dict<Shape>
  actions: Dict<{
    arity: number
    async?: boolean | undefined
    renderless?: boolean | undefined
    once?: boolean | undefined
  }>
  /** The fields that may be saved in the browser. */
  persist: string[]
  /** The fields that the URL holds. */
  url?: string[] | undefined
  assets?: Asset[] | undefined
}

/** Settings of the app that reach the browser with each page. */
export interface Settings {
  /** The prefix of Tightwire's own URLs. */
  base: string
  dev?: boolean | undefined
  /** How long a request may be silent, in seconds. */
  timeout?: number | undefined
  /** How many files go at a time. */
  parallel?: number | undefined
  /** The colour of the navigation's progress bar, or `false` for none. */
  progress?: string | false | undefined
  /** The limits on calls and updates in a commit, and on components in a request, where they are not the defaults. */
  calls?: number | undefined
  updates?: number | undefined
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
  /** In place of `html`: how the new render differs from the one that the browser has. */
  patch?: Patch | undefined
  /** Islands that were rendered by themselves. */
  islands?: { key: string; html: string; mode: IslandMode }[] | undefined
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
/** Marks the request for a page that `wire:navigate` will show. */
export const NAVIGATE_HEADER = 'x-tightwire-navigate'
/** Answers such a request in place of `location`, whose fragment `fetch` would hide. */
export const REDIRECT_HEADER = 'x-tightwire-redirect'

/** One Server-Sent Event on the push connection. */
export interface Pushed {
  /** The subscriptions are in place: each component's channels, and the components that have missed something. */
  ready?: { channels: Dict<string[]>; stale: string[] }
  event?: { id: string; channel: string; name: string; payload?: Json }
  /** The connection will soon be closed, so that its guards run again. */
  renew?: boolean
}

/** The type of a response that is a series of frames. */
export const FRAMES_TYPE = 'application/x-tightwire-frames'

/** One line of JSON in a streamed response. `bytes` is followed by that many bytes of the current file. */
export interface Frame {
  /** Output of an action that is still running. `content` is text, unless `html` says otherwise. */
  stream?: { id: string; target: string; content: string; html: boolean; replace: boolean }
  response?: CommitResponse
  file?: { name: string; type: string }
  bytes?: number
  /** The current file is complete. */
  end?: boolean
}

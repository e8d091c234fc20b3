import type { Change } from './paths'
import type { Dict, Json } from './values'

/** The first part of every snapshot: `<version>.<signature>.<JSON>`. */
export const SNAPSHOT_VERSION = '1'

export interface Route {
  middleware: string[]
  params: Dict<string>
}

export interface IslandMemo {
  name: string
  params?: Json | undefined
  /** The key of the island that it is in. */
  within?: string | undefined
  /** It still shows its placeholder, and says when it should load. */
  pending?: 'lazy' | 'defer' | 'skip' | undefined
  /** How often it has been added to. */
  additions?: number | undefined
}

/** What features remember between requests. */
export interface Memo {
  /** Validation messages by path. */
  errors?: Dict<string[]>
  /** For errors that no rule of the definition gave: the action that added them. */
  sources?: Dict<string>
  /** What the user entered where it could not be converted, by path. */
  drafts?: Dict<Json>
  /** The events that the component listens for. */
  listeners?: string[]
  /** `[id, root tag, island]` of each child, by key. */
  children?: Dict<[id: string, tag: string, island?: string]>
  /** The page's middleware, which runs again on every request, and the parameters of its route. */
  route?: Route | undefined
  /** Names the render that goes with this snapshot, in the cache of whichever process made it. */
  render?: string
  /** A digest of the code that rendered the children. */
  source?: string
  /** The islands on the page, by key. */
  islands?: Dict<IslandMemo>
  /** The component has yet to be mounted, and says when it should be. */
  lazy?: { when: 'lazy' | 'defer'; bundle?: boolean | undefined }
  /** The channels that it listens to, and since when. */
  channels?: { names: string[]; since: number }
  /** How many components lie above this one. */
  depth?: number
  /** The slots that the parent fills. */
  slots?: string[]
  /** A digest of each exposed value that the browser has. */
  exposed?: Dict<string>
  /** Encrypted fields by path. */
  secrets?: Dict<string>
  /** A digest of each form field when its form was last clean. */
  clean?: Dict<string>
}

/** The content of a snapshot. `props` and `state` are encoded values. */
export interface SnapshotData {
  id: string
  name: string
  /** A digest of the user that the snapshot was made for. It has no key, so that it outlasts a rotation. */
  user?: string | undefined
  /** The app's `release`. */
  release?: string | undefined
  /** A digest of what the definition declares. When it differs, the values are checked against their schemas. */
  types: string
  /** When it was made, in seconds. */
  at: number
  props: Dict<Json>
  state: Dict<Json>
  memo: Memo
}

/** What a commit that ran beside the queue changed. It is signed like a snapshot, and laid over one. */
export interface Merge {
  of: string
  changes: Change[]
}

/** Reads a snapshot or a merge without checking its signature, which only the server can do. */
export const peek = <T = SnapshotData>(signed: string): T => JSON.parse(signed.slice(signed.indexOf('{')))

import type { TightwireError } from '../protocol/error'
import type { Commit, CommitRequest, CommitResponse, Dispatch, Effects, Frame, Success } from '../protocol/messages'
import type { Keys } from '../protocol/paths'
import type { Dict } from '../protocol/values'
import type { ClientComponent } from './component'
import type { Registrars, Remover } from './emitter'
import type { CallOptions } from './queue'

export interface Failed {
  error: TightwireError
  /** Keeps Tightwire from showing or logging the error. */
  preventDefault(): void
}

/** How an action, a message and a request can each end. An error is a bad reply, and a failure is no reply. */
interface Ending {
  onCancel(): void
  onError(event: Failed): void
  onFailure(event: Failed): void
  /** Runs last, however it ended. */
  onFinish(): void
}

export interface ActionEvents extends Ending {
  onSend(): void
  onSuccess(result: unknown): void
}

/** One call of an action. */
export interface ActionInfo {
  name: string
  params: unknown[]
  component: ClientComponent
  options: CallOptions
  /** Rejects the call's promise, and keeps it from being sent. */
  cancel(): void
  /** Holds the call back until `fire()`. */
  defer(): void
  fire(): void
}

/** The steps of applying a reply, in order. */
export interface ReplyEvents {
  /** The state is the server's. */
  onSync(): void
  onEffect(): void
  /** The HTML is being applied. A promise is waited for. */
  onMorph(): unknown
  onMorphed(): void
  /** The next frame. */
  onRender(): void
}

export interface MessageEvents extends Ending, ReplyEvents {
  onSend(event: { payload: Commit }): void
  onStream(frame: Frame): void
  onSuccess(event: { payload: Success } & Registrars<ReplyEvents>): void
  /** The component went along with its parent, and had nothing to do. */
  onSkipped(): void
}

/** One component's updates and calls. */
export interface MessageInfo {
  component: ClientComponent
  payload: Commit
  cancel(): void
}

export interface RequestEvents extends Ending {
  onSend(): void
  onResponse(event: { status: number }): void
  onStream(frame: Frame): void
  onParsed(event: { status: number; body: CommitResponse }): void
  onSuccess(event: { status: number; body: CommitResponse }): void
  /** Something in front of the app, such as a login check, answered with a redirect. */
  onRedirect(event: { url: string; preventDefault(): void }): void
}

/** One POST, which holds one or more messages. */
export interface RequestInfo {
  payload: CommitRequest
  /** Add to these to send more headers. */
  headers: Dict<string>
  messages: MessageInfo[]
  cancel(): void
}

/** The short forms of `onResponse`, `onSuccess`, and of `onError` with `onFailure`. */
interface Shorthands<Succeeded> {
  respond(listener: () => void): void
  succeed(listener: (event: Succeeded) => void): void
  fail(listener: (event: Failed) => void): void
}

/** Sees each call of an action before it is sent, and can defer it, cancel it or follow it to its end. */
export type ActionInterceptor = (context: { action: ActionInfo } & Registrars<ActionEvents>) => void
/** Sees each component's commit before it is sent, and can cancel it or follow each step of its reply. */
export type MessageInterceptor = (
  context: {
    message: MessageInfo
    component: ClientComponent
    commit: Commit
    cancel(): void
  } & Registrars<MessageEvents> &
    Shorthands<{ payload: Success }>,
) => void
/** Sees each request before it is sent, and can add headers, cancel it or follow its response. */
export type RequestInterceptor = (
  context: { request: RequestInfo; payload: CommitRequest } & Registrars<RequestEvents> &
    Shorthands<{ status: number; body: CommitResponse }>,
) => void

/** An event on its way to its listeners. */
export interface Dispatched extends Dispatch {
  source: ClientComponent | undefined
  /** The components that it is addressed to, or nothing when it is for everyone. */
  targets: ClientComponent[] | undefined
}

/** The hooks of the client. Its own features use these, and nothing else. */
export interface ClientHooks {
  /** A component has been added, and none of its elements is set up yet. */
  'component.init'(event: { component: ClientComponent; cleanup(run: Remover): void }): void
  action: ActionInterceptor
  commit: MessageInterceptor
  request: RequestInterceptor
  /** The whole response, before any of it is applied. */
  'payload.intercept'(body: CommitResponse): void
  /** Shows a reply's HTML. A promise is waited for. */
  render(event: { component: ClientComponent; reply: Success }): unknown
  /** The effects of a mount or a reply, once its HTML is shown. */
  effect(event: { component: ClientComponent; effects: Effects }): void
  dispatch(event: Dispatched): void
  /** A commit failed, and no interceptor prevented the default. It is `background` if the user called no action in it. */
  failure(event: { error: TightwireError; component: ClientComponent; background: boolean }): void
  /** The network is back, so whatever is waiting to try again does so now. The host emits this. */
  online(): void
  /** The browser wrote a field. */
  edit(event: { component: ClientComponent; path: Keys }): void
  /** Something was read through `$wire`. `read` gives its current value, and `key` names it. */
  read(event: { component: ClientComponent; key: string; read(): unknown }): void
}

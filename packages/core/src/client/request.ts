import { type Failure, TightwireError } from '../protocol/error'
import type { CommitRequest, Reply, Success } from '../protocol/messages'
import type { Client } from './client'
import { Emitter } from './emitter'
import type { TransportResult } from './environment'
import type { Failed, RequestEvents } from './hooks'
import { announce, type Message } from './message'
import { backOff, isGatewayError, MAX_REPEATS } from './retry'

const toError = ({ code, message, ...details }: Failure): TightwireError =>
  new TightwireError(code, message, { ...details, stack: details.stack ?? message })

const notOurs = (status: number): TightwireError =>
  new TightwireError('bad_response', `The response, with status ${status}, is not Tightwire's.`, { status })

/** `respond`, `succeed` and `fail`, in terms of the longer names. */
function shorthands(events: Pick<Emitter<RequestEvents>, 'on'>, responded: 'onResponse' | 'onFinish') {
  return {
    respond: (listener: () => void) => void events.on(responded, listener),
    succeed: (listener: (event: never) => void) => void events.on('onSuccess', listener as () => void),
    fail(listener: (event: Failed) => void) {
      events.on('onError', listener)
      events.on('onFailure', listener)
    },
  }
}

/** Sends messages in one request, and sees each to its end. */
export async function send(client: Client, all: Message[]): Promise<void> {
  const { hooks } = client
  const infos = all.map((message) => {
    const { component, payload, events } = message
    const info = { component, payload, cancel: () => message.cancel() }
    hooks.emit(
      'commit',
      events.offer({ ...info, message: info, commit: payload, ...shorthands(events as never, 'onFinish') }),
    )
    return info
  })
  let messages = all.filter(({ done }) => !done)
  if (!messages.length) return

  const events = new Emitter<RequestEvents>(client.report)
  const payload: CommitRequest = { url: client.url(), commits: messages.map((message) => message.payload) }
  const isOver = (): boolean => messages.every(({ done }) => done)
  const cancel = (): void => {
    for (const message of messages) message.cancel()
  }
  for (const message of messages) message.events.on('onCancel', () => isOver() && events.emit('onCancel'))
  const request = { payload, headers: {}, messages: infos, cancel }
  hooks.emit('request', events.offer({ request, payload, ...shorthands(events, 'onResponse') }))

  if (!isOver()) {
    events.emit('onSend')
    for (const message of messages) {
      message.events.emit('onSend', { payload: message.payload })
      for (const pending of message.calls) pending.events.emit('onSend')
      if (!message.payload.passive) message.component.changed()
    }
    const post = async (): Promise<TransportResult> =>
      client.transport(payload, {
        headers: request.headers,
        onCancel: (listener) => events.on('onCancel', listener),
        onFrame(frame) {
          events.emit('onStream', frame)
          for (const message of messages) message.receive(frame)
        },
      })
    for (let tries = 0; !isOver(); tries++) {
      const result = await post().catch(
        (cause: unknown) => new TightwireError('network', 'The server could not be reached.', { cause }),
      )
      if (isOver()) break
      const lost =
        result instanceof TightwireError
          ? result
          : isGatewayError(result.status) && (result.body?.error ? toError(result.body.error) : notOurs(result.status))
      const isRepeatable = (message: Message): unknown => !message.done && message.payload.receipt
      if (!lost || tries === MAX_REPEATS || !messages.some(isRepeatable)) {
        await receive(client, messages, events, result)
        break
      }
      // The commits with a receipt go again just as they were, with the children that only went along.
      for (const message of messages)
        if (!message.done && !message.payload.passive && !isRepeatable(message)) message.fail(lost, false)
      messages = messages.filter(({ done }) => !done)
      payload.commits = messages.map((message) => message.payload)
      await new Promise<void>((resolve) => backOff(client, tries, resolve))
    }
  }
  events.emit('onFinish')
}

async function receive(
  client: Client,
  messages: Message[],
  events: Emitter<RequestEvents>,
  result: TransportResult | TightwireError,
): Promise<void> {
  let error = result instanceof TightwireError ? result : undefined
  let replies: Reply[] = []
  let prevented = false
  if (!(result instanceof TightwireError)) {
    const { status, body, redirect = body?.error?.redirect } = result
    events.emit('onResponse', { status })
    if (body) {
      events.emit('onParsed', { status, body })
      client.hooks.emit('payload.intercept', body)
      replies = body.replies ?? []
    }
    if (body?.error) error = toError(body.error)
    else if (body && replies.length === messages.length) events.emit('onSuccess', { status, body })
    else error = notOurs(status)
    if (redirect) {
      let follow = true
      prevented = true
      const preventDefault = (): void => {
        follow = false
      }
      events.emit('onRedirect', { url: redirect, preventDefault })
      if (follow) client.leaveFor(redirect, (messages[0] as Message).component)
    }
  }
  if (error && announce(error, (name, event) => events.emit(name, event))) prevented = true

  const applied: [Message, Success][] = []
  for (const [i, message] of messages.entries()) {
    const reply = replies.length === messages.length ? replies[i] : undefined
    if (message.done) continue
    if (!reply || reply.error) message.fail(reply?.error ? toError(reply.error) : (error as TightwireError), prevented)
    else if (reply.skip) message.skip()
    else applied.push([message, reply])
  }
  await apply(client, applied)
}

/** Applies replies step by step, so that a parent and its children are always seen in one generation. */
async function apply({ hooks, clock, learn, report }: Client, applied: [Message, Success][]): Promise<void> {
  for (const [message, reply] of applied) {
    learn(reply.effects)
    message.events.emit('onSuccess', message.events.offer({ payload: reply }))
    message.adopt(reply)
    message.events.emit('onSync')
  }
  for (const [{ component, events }, reply] of applied) {
    events.emit('onEffect')
    if (component.stopped) component.unshown.push(reply)
    const results = component.stopped ? [] : [...hooks.emit('render', { component, reply }), ...events.emit('onMorph')]
    if (results.some((result) => result instanceof Promise)) await Promise.all(results).catch(report)
  }
  for (const [{ component }] of applied) component.changed()
  for (const [message, reply] of applied) {
    const { component, events } = message
    events.emit('onMorphed')
    hooks.emit('effect', { component, effects: reply.effects })
    message.succeed(reply)
    if (events.has('onRender')) clock.after(16, () => events.emit('onRender'))
  }
}

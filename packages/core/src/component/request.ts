import { TightwireError } from '../protocol/error'
import type { CommitRequest } from '../protocol/messages'
import { isPlain } from '../protocol/values'
import type { Limits } from './environment'

export const overLimit = (limit: string, problem: string, status = 413): TightwireError =>
  new TightwireError('limit_exceeded', `${problem} (limits.${limit}).`, { status })

export const malformed = (problem: string): TightwireError =>
  new TightwireError('malformed_request', `The request is malformed: ${problem}.`, { status: 400 })

const isText = (value: unknown): value is string => typeof value === 'string'
const isTextList = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText)

function checkDepth(value: unknown, limits: Limits, depth: number): void {
  if (depth > limits.depth) throw overLimit('depth', `A value or a path nests more than ${limits.depth} deep`)
  if (typeof value !== 'object' || value === null) return
  for (const part of Object.values(value)) checkDepth(part, limits, depth + 1)
}

function checkCommit(commit: unknown, limits: Limits): void {
  if (!isPlain(commit) || !isText(commit.snapshot)) throw malformed('a commit needs a snapshot')
  commit.updates ??= []
  commit.calls ??= []
  const { updates, calls, merges = [], lost = [] } = commit
  if (!Array.isArray(updates) || !Array.isArray(calls)) throw malformed('updates and calls must be lists')
  if (!isTextList(merges) || !isTextList(lost)) throw malformed('merges and lost children must be lists of text')
  if (calls.length > limits.calls) throw overLimit('calls', `A commit has more than ${limits.calls} calls`)
  if (updates.length > limits.updates) throw overLimit('updates', `A commit has more than ${limits.updates} updates`)
  if (commit.receipt !== undefined && !isText(commit.receipt)) throw malformed('a receipt must be text')
  if (commit.passive && updates.length + calls.length) throw malformed('a passive commit has no updates or calls')
  for (const update of updates) {
    if (!Array.isArray(update) || !isTextList(update[0]) || !update[0].length) throw malformed('an update needs a path')
    checkDepth(update[1], limits, update[0].length)
  }
  for (const call of calls) {
    if (!isPlain(call) || !isText(call.name)) throw malformed('a call needs a name')
    if (call.island !== undefined && !isText(call.island)) throw malformed("a call's island must be text")
    call.args ??= []
    if (!Array.isArray(call.args)) throw malformed("a call's arguments must be a list")
    checkDepth(call.args, limits, -1)
  }
}

/** Checks the form and the size of a parsed request body, and fills in the lists that it leaves out. */
export function checkRequest(body: unknown, limits: Limits): CommitRequest {
  if (!isPlain(body) || !Array.isArray(body.commits) || !body.commits.length)
    throw malformed('it needs a list of commits')
  body.url ??= '/'
  if (!isText(body.url)) throw malformed('its url must be text')
  let active = 0
  for (const commit of body.commits) {
    checkCommit(commit, limits)
    if (!commit.passive && ++active > limits.components) {
      throw overLimit('components', `The request updates more than ${limits.components} components`)
    }
  }
  return body as unknown as CommitRequest
}

import { z } from 'zod'
import { formatPath, type Keys } from '../../../protocol/paths'
import type { Misfit } from '../../../protocol/shape'
import type { Standard } from '../../../protocol/standard'
import { dateText } from '../../../protocol/values'
import type { Context } from '../../environment'
import type { Instance } from '../../instance'
import { leafAt } from '../../plan'

/** The kinds of rule that a value can break. docs/validation.md gives the default message of each. */
export type Rule = Misfit | 'min' | 'max' | 'length' | 'step' | 'email' | 'url' | 'format' | 'custom' | FileRule
type FileRule =
  | 'fileTooLarge'
  | 'fileTooSmall'
  | 'fileType'
  | 'dimensions'
  | 'fileCount'
  | 'fileIncomplete'
  | 'fileGone'
  | 'uploadRate'
  | 'uploadSpace'

/** A broken rule, as message functions and `translate` see it. */
export interface Problem {
  rule: Rule
  path: string
  label: string
  /** The bound of `min`, `max`, `length` and `step`. */
  limit?: number | bigint | Date | string | undefined
  /** The name of the file that was refused. */
  file?: string | undefined
  /** What the bound counts: `string`, `array`, `number`, `date` and so on. */
  of?: string | undefined
  /** The message that would be shown. */
  message: string
}

/** Messages by rule. In a string, `{label}`, `{limit}` and `{file}` are filled in. */
export type Messages = { [R in Rule]?: string | ((problem: Problem) => string) }

/** Gets the last word on each message. Returning nothing keeps it. */
export type Translate = (
  problem: Problem,
  scope: { context: Context; request: Standard<'Request'> },
) => string | undefined

/** A broken rule, before it is put into words. `message` is set when its author wrote one. */
export type Breach = Pick<Problem, 'rule' | 'limit' | 'of' | 'file'> & {
  exclusive?: boolean
  message?: string | undefined
}

/** What zod is told to use as its default message, so that an author's own can be told from it. */
export const NO_MESSAGE = '\0'

function hasDefaultMessage(issue: z.core.$ZodIssue): boolean {
  if (issue.message === NO_MESSAGE || /^Invalid input(: expected|$)/.test(issue.message)) return true
  const standard = z.config().localeError?.(issue as z.core.$ZodRawIssue)
  return issue.message === (typeof standard === 'string' ? standard : standard?.message)
}

function classify(issue: z.core.$ZodIssue, value: unknown): Breach {
  const isBlank =
    value == null || (typeof value === 'string' && !value.trim()) || (Array.isArray(value) && !value.length)
  if (issue.code === 'too_small' || issue.code === 'too_big') {
    const bound = issue.code === 'too_small' ? issue.minimum : issue.maximum
    if (isBlank && issue.code === 'too_small' && (issue.origin === 'string' || Number(bound) === 1))
      return { rule: 'required' }
    const rule = issue.exact ? 'length' : issue.code === 'too_small' ? 'min' : 'max'
    return {
      rule,
      limit: issue.origin === 'date' ? new Date(Number(bound)) : bound,
      of: issue.origin,
      exclusive: issue.inclusive === false,
    }
  }
  if (isBlank) return { rule: 'required' }
  if (issue.code === 'custom' && issue.params?.rule === 'fileGone') return { rule: 'fileGone' }
  if (issue.code === 'invalid_type') return { rule: issue.expected === 'int' ? 'integer' : 'type' }
  if (issue.code === 'not_multiple_of') return { rule: 'step', limit: issue.divisor }
  if (issue.code === 'invalid_value') return { rule: 'option' }
  if (issue.code !== 'invalid_format') return { rule: 'custom' }
  if (issue.format === 'email' || issue.format === 'url') return { rule: issue.format as Rule }
  return { rule: /^date/.test(issue.format) ? 'date' : 'format' }
}

export const breachOf = (issue: z.core.$ZodIssue, value: unknown): Breach => ({
  ...classify(issue, value),
  message: hasDefaultMessage(issue) ? undefined : issue.message,
})

const DEFAULTS: Record<Exclude<Rule, 'min' | 'max' | 'length'>, string> = {
  required: '{label} is required.',
  type: '{label} is not valid.',
  option: '{label} must be one of the options.',
  number: '{label} must be a number.',
  comma: '{label} cannot have a comma. Use a point for decimals, and no separator for thousands.',
  precision: '{label} has too many digits.',
  integer: '{label} must be a whole number.',
  date: '{label} must be a real date, such as 2026-12-31.',
  step: '{label} must be a multiple of {limit}.',
  email: '{label} must be a valid email address.',
  url: '{label} must be a valid URL.',
  format: '{label} is not in the right format.',
  custom: '{label} is not valid.',
  fileTooLarge: '{file} is larger than {limit}.',
  fileTooSmall: '{file} is smaller than {limit}.',
  fileType: '{file} is not of an accepted type ({limit}).',
  dimensions: '{file} must be an image {limit}.',
  fileCount: '{file} is one too many: the most is {limit}.',
  fileIncomplete: '{file} did not arrive whole. Upload it again.',
  fileGone: '{label} is no longer there. Upload it again.',
  uploadRate: '{file} must wait: at most {limit} files can be sent in a minute.',
  uploadSpace: 'There is no room for {file} just now. Try again later.',
}

function defaultMessage({ rule, of, limit, exclusive }: Breach): string {
  if (rule !== 'min' && rule !== 'max' && rule !== 'length') return DEFAULTS[rule]
  if (of === 'date')
    return `{label} must be ${exclusive ? '' : 'on or '}${rule === 'min' ? 'after' : 'before'} {limit}.`
  const bound = exclusive
    ? { min: 'more than', max: 'less than', length: 'exactly' }
    : { min: 'at least', max: 'at most', length: 'exactly' }
  const unit = of === 'string' ? 'character' : of === 'array' || of === 'set' ? 'item' : undefined
  return unit
    ? `{label} must have ${bound[rule]} {limit} ${unit}${Number(limit) === 1 ? '' : 's'}.`
    : `{label} must be ${bound[rule]} {limit}.`
}

/** `firstName` and `first_name` both give "First name". */
function humanise(key: string): string {
  const words = key
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[_-]+/g, ' ')
    .trim()
    .toLowerCase()
  return words.charAt(0).toUpperCase() + words.slice(1)
}

function labelOf(instance: Instance, path: Keys): string {
  const leaf = leafAt(instance.plan, path)
  const named = path.findLastIndex((key) => !/^\d+$/.test(key))
  const isField = leaf && named < leaf.path.length
  const label = (isField ? leaf.options.label : undefined) ?? humanise(path[named] ?? 'value')
  return named < path.length - 1 ? `${label} item ${Number(path.at(-1)) + 1}` : label
}

/** Puts a broken rule into words: the author's own, else the field's for that rule, else the default. Then it is translated. */
export function messageFor(instance: Instance, path: Keys, breach: Breach): string {
  const { rule, limit, of, file } = breach
  const label = labelOf(instance, path)
  const shown = limit instanceof Date ? dateText(limit) : `${limit}`
  const fill = (text: string): string =>
    text.replace(/\{(label|limit|file)\}/g, (_, name) =>
      name === 'label' ? label : name === 'file' ? (file ?? label) : shown,
    )
  const problem: Problem = {
    rule,
    path: formatPath(path),
    label,
    limit,
    of,
    file,
    message: breach.message ?? fill(defaultMessage(breach)),
  }
  const replacement = breach.message === undefined ? leafAt(instance.plan, path)?.options.messages?.[rule] : undefined
  if (replacement) problem.message = typeof replacement === 'string' ? fill(replacement) : replacement(problem)
  return instance.server.options.translate?.(problem, instance.visit) ?? problem.message
}

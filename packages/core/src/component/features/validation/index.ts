import { z } from 'zod'
import { TightwireError } from '../../../protocol/error'
import type { Result } from '../../../protocol/messages'
import { getIn, isUnder, type Keys, overlaps, parsePath } from '../../../protocol/paths'
import { clone, type Dict, equal, flatten } from '../../../protocol/values'
import { isSchema } from '../../builder'
import type { Feature, Instance } from '../../instance'
import { leafAt } from '../../plan'
import type { Schema } from '../../schema/infer'
import { typeOf } from '../../schema/type'
import { leavesAt } from '../basics'
import { MustAwait } from './awaited'
import { Check, checkDeclared, type PathRule, toPathRules, touches } from './check'
import { type Entry, Errors } from './errors'
import { messageFor } from './messages'

const isFromRule = (entry: Entry): boolean => entry.source === undefined && !entry.draft

/** Replaces the errors on the targets with those that a check found, and ends the action if any are left. */
function conclude(instance: Instance, targets: Keys[], check: Check, source?: string): void {
  const errors = instance.local(Errors)
  errors.remove((entry) => !entry.draft && touches(targets, entry.path))
  for (const problem of check.problems) if (touches(targets, problem.path)) errors.add({ ...problem, source })
  if (!errors.all().some((entry) => touches(targets, entry.path))) return
  throw new TightwireError('validation', `Component "${instance.plan.name}" has invalid fields.`, {
    errors: errors.messages(),
  })
}

const pick = (values: unknown, names: string[]): Dict =>
  Object.fromEntries(names.map((name) => [name, getIn(values, [name])]))

/** `validate` and its companions, for the fields under `prefix`. */
export function validator(instance: Instance, prefix: Keys): Dict {
  const within = (path: string): Keys => [...prefix, ...parsePath(path)]
  const declared = async (targets: Keys[]): Promise<Dict> => {
    for (const target of targets) leavesAt(instance, target)
    const check = await checkDeclared(instance, targets)
    conclude(instance, targets, check)
    return check.values
  }
  const given = async (rules: PathRule[], targets: Keys[]): Promise<unknown> => {
    const check = await new Check(instance).instead(rules)
    conclude(instance, [...targets, ...check.problems.map(({ path }) => path)], check, instance.local(Errors).action)
    return getIn(check.values, prefix)
  }
  const checks = {
    async validate(...args: (string | Schema | Dict<Schema>)[]): Promise<unknown> {
      const [first] = args
      if (isSchema(first)) {
        const keys = Object.keys(typeOf(first).keys ?? {})
        return given(
          [[prefix, first]],
          keys.length ? [...keys.map((key) => [...prefix, key]), [...prefix, '']] : [prefix],
        )
      }
      if (typeof first === 'object') {
        const rules = toPathRules(prefix, first)
        const patterns = rules.map(([pattern]) => pattern)
        return pick(
          await given(rules, patterns),
          patterns.map((pattern) => pattern[prefix.length] as string),
        )
      }
      const names = args as string[]
      const values = getIn(await declared(names.length ? names.map((name) => [...prefix, name]) : [prefix]), prefix)
      return names.length ? pick(values, names) : values
    },
    async validateOnly(path: string): Promise<unknown> {
      const keys = within(path)
      return getIn(await declared([keys]), keys.includes('*') ? keys.slice(0, keys.indexOf('*')) : keys)
    },
  }
  const watch = (name: string, work: Promise<unknown>): Promise<unknown> =>
    instance.local(MustAwait).watch(prefix.length ? `forms.${prefix[0]}.${name}` : name, work)
  return {
    validate: (...args: Parameters<typeof checks.validate>) => watch('validate', checks.validate(...args)),
    validateOnly: (path: string) => watch('validateOnly', checks.validateOnly(path)),
    addError(path: string, message: string): void {
      const errors = instance.local(Errors)
      errors.add({ path: within(path), messages: [message], source: errors.action })
    },
    resetErrors(...paths: string[]): void {
      const targets = paths.length ? paths.map(within) : [prefix]
      instance.local(Errors).remove((entry) => !entry.draft && targets.some((target) => isUnder(entry.path, target)))
    },
  }
}

/** Checks the updated paths, and again each path that broke a rule before: another field may have put it right. */
async function recheck(instance: Instance, updated: Keys[]): Promise<void> {
  const errors = instance.local(Errors)
  const failing = errors
    .all()
    .filter(isFromRule)
    .map((entry) => entry.path)
  if (!updated.length && !failing.length) return
  const { problems } = await checkDeclared(instance, [...updated, ...failing])
  errors.remove(isFromRule)
  for (const problem of problems) {
    const wasFailing = failing.some((path) => equal(path, problem.path))
    if (wasFailing || touches(updated, problem.path)) errors.add(problem)
  }
}

/** The paths that were checked on update, and their values at the time. */
class Checked {
  paths: Keys[] = []
  values: unknown[] = []
}

const hasErrors = (instance: Instance): boolean => !!(instance.memo.errors || instance.existing(Errors))

function fromZodError(instance: Instance, error: z.core.$ZodError): void {
  const errors = instance.local(Errors)
  const { leaves } = instance.plan
  for (const issue of error.issues) {
    // The action may have parsed one form's values, whose paths lack the form's name.
    const inForms = leaves.filter(({ path }) => path.length > 1 && path[1] === issue.path[0])
    const at =
      inForms.length === 1 && !leafAt(instance.plan, issue.path.map(String)) ? (inForms[0]?.path.slice(0, 1) ?? []) : []
    const check = new Check(instance)
    const isField = leafAt(instance.plan, [...at, ...issue.path.map(String)])
    check.report(
      at,
      [isField || 'input' in issue ? issue : { ...issue, input: true as never }],
      getIn(instance.state, at),
    )
    for (const problem of check.problems) errors.add({ ...problem, source: errors.action })
  }
}

const member = (name: string) => (instance: Instance) => validator(instance, [])[name]

export const validation: Feature = {
  scope: {
    errors: (instance) => instance.local(Errors).bag,
    validate: member('validate'),
    validateOnly: member('validateOnly'),
    addError: member('addError'),
    resetErrors: member('resetErrors'),
  },
  hooks: {
    written(instance, { at: path, problems, draft }) {
      if (!problems.length && !hasErrors(instance)) return
      const errors = instance.local(Errors)
      errors.remove((entry) => !isFromRule(entry) && entry.path.length > 0 && overlaps(path, entry.path))
      for (const { path: at, misfit, input, message } of problems) {
        errors.remove((entry) => equal(entry.path, at))
        const messages = [messageFor(instance, at, { rule: misfit, message: message || undefined })]
        errors.add({ path: at, messages, draft: { input: flatten(input) } })
      }
      if (draft !== undefined) errors.add({ path, messages: [], draft: { input: draft } })
    },
    assigned(instance, paths) {
      const checked = instance.local(Checked)
      checked.paths = paths.filter((path) => leafAt(instance.plan, path)?.options.validateOnUpdate !== false)
      checked.values = checked.paths.map((path) => clone(getIn(instance.state, path)))
      return recheck(instance, checked.paths)
    },
    calling(instance) {
      const checked = instance.existing(Checked)
      const watch = (): void =>
        void (hasErrors(instance) && instance.local(Errors).all().length && instance.local(Errors).watch())
      // An `updated` hook may have tidied the value that was checked.
      const tidied = checked?.paths.some((path, i) => !equal(getIn(instance.state, path), checked.values[i]))
      return checked && tidied ? recheck(instance, checked.paths).then(watch) : watch()
    },
    call(instance, { name }) {
      if (hasErrors(instance)) instance.local(Errors).remove((entry) => entry.source === name)
      instance.local(Errors).action = name
    },
    called(instance) {
      const errors = instance.existing(Errors)
      if (errors?.all().length && errors.changed) return recheck(instance, [])
    },
    exception(instance, error, stop): Result | undefined {
      instance.existing(MustAwait)?.excuse()
      if (error instanceof z.core.$ZodError) fromZodError(instance, error)
      else if (!(error instanceof TightwireError && error.code === 'validation')) return
      stop()
      return { errors: instance.local(Errors).messages() }
    },
    sealing(instance) {
      instance.existing(MustAwait)?.enforce()
      return instance.existing(Errors)?.save()
    },
  },
}

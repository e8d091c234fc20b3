import { z } from 'zod'
import { getIn, type Keys, overlaps, parsePath, setIn, startsWith } from '../../../protocol/paths'
import { clone, type Dict } from '../../../protocol/values'
import { Form } from '../../form'
import type { Instance } from '../../instance'
import { toSeen } from '../../schema/adapters'
import type { Schema } from '../../schema/infer'
import { type Entry, Errors } from './errors'
import { breachOf, messageFor, NO_MESSAGE } from './messages'

export type PathRule = [pattern: Keys, schema: Schema]

export const touches = (targets: Keys[], path: Keys): boolean => targets.some((target) => overlaps(target, path))

/** One run of validation: the parsed state, and what was wrong with it. */
export class Check {
  values: Dict
  readonly problems: Entry[] = []

  constructor(private readonly instance: Instance) {
    this.values = clone(instance.state)
    // An action may well return what `validate()` gave it, and that goes to the browser.
    for (const { path, options } of instance.plan.leaves) {
      if (options.secret) delete (getIn(this.values, path.slice(0, -1)) as Dict)[path.at(-1) as string]
    }
  }

  /** Turns zod's issues into errors. Each path keeps its first message only when it is that the value is missing. */
  report(at: Keys, issues: readonly z.core.$ZodIssue[], input: unknown): void {
    const missing: Keys[] = []
    for (const issue of issues) {
      const inside = issue.path.map(String)
      const path = [...at, ...inside]
      if (missing.some((other) => startsWith(path, other))) continue
      const breach = breachOf(issue, getIn(input, inside) ?? ('input' in issue ? issue.input : undefined))
      if (breach.rule === 'required') missing.push(path)
      this.problems.push({ path, messages: [messageFor(this.instance, path, breach)] })
    }
  }

  private async parse(path: Keys, schema: Schema, input: unknown, keep = true): Promise<void> {
    const result = await z.safeParseAsync(schema, input, { error: () => NO_MESSAGE })
    if (!result.success) this.report(path, result.error.issues, input)
    else if (keep) this.values = setIn(this.values, path, result.data)
  }

  /** Checks the writable fields that the targets touch against their own schemas. */
  async fields(targets: Keys[]): Promise<this> {
    for (const { path, schema, locked } of this.instance.plan.leaves) {
      if (locked || !touches(targets, path)) continue
      const value = getIn(this.instance.state, path)
      await this.parse(
        path,
        schema,
        toSeen(schema, value, (adapter, part) => (adapter.kind === 'codec' ? adapter.encode(part) : part)),
      )
    }
    return this
  }

  /** Checks further rules, which change no value. One is passed over where the value is already wrong. */
  async rules(rules: PathRule[], targets: Keys[]): Promise<this> {
    for (const [pattern, schema] of rules) {
      for (const path of expand(pattern, this.values)) {
        const isWrong =
          this.problems.some((problem) => startsWith(problem.path, path)) || this.instance.local(Errors).hasDraft(path)
        if (!isWrong && touches(targets, path)) await this.parse(path, schema, getIn(this.values, path), false)
      }
    }
    return this
  }

  /** Checks schemas that take the place of the fields' own. */
  async instead(rules: PathRule[]): Promise<this> {
    for (const [pattern, schema] of rules) {
      for (const path of expand(pattern, this.values)) await this.parse(path, schema, getIn(this.values, path))
    }
    return this
  }
}

/** The paths in `root` that a pattern stands for. */
function expand(pattern: Keys, root: unknown): Keys[] {
  const star = pattern.indexOf('*')
  if (star < 0) return pattern.length < 2 || getIn(root, pattern.slice(0, -1)) != null ? [pattern] : []
  const holder = getIn(root, pattern.slice(0, star))
  const keys = typeof holder === 'object' && holder !== null ? Object.keys(holder) : []
  return keys.flatMap((key) =>
    expand(pattern.slice(star + 1), (holder as Dict)[key]).map((rest) => [...pattern.slice(0, star), key, ...rest]),
  )
}

export const toPathRules = (prefix: Keys, rules: Dict<Schema | undefined | false>): PathRule[] =>
  Object.entries(rules).flatMap(([path, schema]): PathRule[] =>
    schema ? [[[...prefix, ...parsePath(path)], schema]] : [],
  )

/** The rules that the definition and its forms declare with `.rules()`, for this state and context. */
async function declaredRules(instance: Instance, targets: Keys[]): Promise<PathRule[]> {
  const rules: PathRule[] = []
  for (const [name, form] of Object.entries(instance.plan.fields)) {
    if (!(form instanceof Form) || !touches(targets, [name])) continue
    const scope = { values: instance.state[name], context: instance.visit.context }
    for (const ruleSet of form.ruleSets) rules.push(...toPathRules([name], await ruleSet(scope as never)))
  }
  for (const ruleSet of instance.plan.rules) rules.push(...toPathRules([], await ruleSet(instance.scope)))
  return rules
}

/** Checks the targets against all that the definition says of them. */
export async function checkDeclared(instance: Instance, targets: Keys[]): Promise<Check> {
  const check = await new Check(instance).fields(targets)
  return check.rules(await declaredRules(instance, targets), targets)
}

import { parseArgs } from 'node:util'

/** A problem that the user can put right. It is printed without a stack. */
export class Refusal extends Error {}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message || ('code' in error ? String(error.code) : error.name) : String(error)

export interface Command {
  name: string
  summary: string
  run(args: string[]): Promise<void>
}

/** An option with a `value`, which names it in the help, takes text. Any other is a flag. */
type Options = Record<string, { help: string; value?: string }>
type Values<O extends Options> = { [Name in keyof O]?: O[Name] extends { value: string } ? string : boolean }

interface Definition<O extends Options> extends Omit<Command, 'run'> {
  /** As the help shows it: `<Name>` is required, and `[dir]` is not. */
  argument?: string
  options: O
  run(values: Values<O>, argument: string): void | Promise<void>
}

/** Makes a command that checks its arguments, and answers `--help`, from one description of them. */
export function command<const O extends Options>(definition: Definition<O>): Command {
  const { name, summary, argument } = definition
  const options = Object.entries<Options[string]>({ ...definition.options, help: { help: 'Prints this.' } })
  const usage = `Usage: tightwire ${name}${argument ? ` ${argument}` : ''} [options]`
  const rows = options.map(([flag, { help, value }]) => `  --${`${flag} ${value ?? ''}`.padEnd(20)}${help}`)
  const misuse = (problem: string): Refusal => new Refusal(`${problem}\n\n${usage}\n\n${rows.join('\n')}`)

  function parse(args: string[]): { values: Record<string, unknown>; positionals: string[] } {
    const types = options.map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' }] as const)
    try {
      return parseArgs({
        args,
        allowPositionals: true,
        options: { ...Object.fromEntries(types), help: { type: 'boolean', short: 'h' } },
      })
    } catch (error) {
      throw misuse(messageOf(error).replace(/ To specify a positional.*/s, ''))
    }
  }

  async function run(args: string[]): Promise<void> {
    const { values, positionals } = parse(args)
    if (values.help) return console.log(`${usage}\n\n${summary}\n\n${rows.join('\n')}`)
    const extra = positionals[argument ? 1 : 0]
    if (extra !== undefined) throw misuse(`Unexpected argument "${extra}".`)
    if (argument?.startsWith('<') && !positionals[0]) throw misuse(`${name} needs a ${argument}.`)
    await definition.run(values as Values<O>, positionals[0] ?? '')
  }

  return { name, summary, run }
}

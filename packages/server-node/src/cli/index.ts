#!/usr/bin/env node
import { type Command, messageOf, Refusal } from './command'
import { convert } from './convert/convert'
import { init } from './init/init'
import { runningCopy } from './init/running-copy'
import { key } from './key'
import { makeForm } from './make/form'
import { make } from './make/make'
import { s3Cleanup } from './s3-cleanup'

const commands: Command[] = [init, make, makeForm, convert, key, s3Cleanup]

const overview = `Usage: tightwire <command> [options]

${commands.map(({ name, summary }) => `  ${name.padEnd(12)}${summary}`).join('\n')}

"tightwire <command> --help" lists a command's options. "tightwire --version" prints the version.`

async function main([name, ...args]: string[]): Promise<void> {
  if (name === 'help' && args[0]) return main([args[0], '--help'])
  if (name === undefined || ['help', '--help', '-h'].includes(name)) return console.log(overview)
  if (['--version', '-v'].includes(name)) return console.log(runningCopy().manifest.version)
  const command = commands.find((each) => each.name === name)
  if (!command) throw new Refusal(`There is no command "${name}".\n\n${overview}`)
  await command.run(args)
}

main(process.argv.slice(2)).catch((error: unknown) => {
  // A refusal and a failed system call explain themselves. Anything else is a fault here, and needs its stack.
  const isExpected = error instanceof Refusal || (error instanceof Error && 'syscall' in error)
  console.error(isExpected ? `tightwire: ${messageOf(error)}` : error)
  process.exitCode = 1
})

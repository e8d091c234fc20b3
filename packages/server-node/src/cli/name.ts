import { kebab, nameFromPath } from '../vite/names'
import { Refusal } from './command'
import { COMPONENTS } from './project'

/** The ways in which `Admin/SalesChart` is written. */
export interface Name {
  /** `Admin/SalesChart` */
  path: string
  /** `SalesChart` */
  identifier: string
  /** `admin-sales-chart` */
  tag: string
  /** `Sales chart` */
  title: string
}

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)
export const pascal = (text: string): string => text.split(/[-_/]/).map(capital).join('')

export function parseName(input: string): Name {
  const parts = input.split(/[\\/]/)
  if (!parts.every((part) => /^[a-z][a-z\d]*([-_][a-z\d]+)*$/i.test(part))) {
    throw new Refusal(
      `"${input}" is not a valid name. Each part starts with a letter, and has only A to Z, digits, "-" and "_": Counter, or Admin/SalesChart.`,
    )
  }
  const identifier = pascal(parts.pop() ?? '')
  const path = [...parts, identifier].join('/')
  return { path, identifier, tag: nameFromPath(path), title: capital(kebab(identifier).replaceAll('-', ' ')) }
}

/** The path of a component's definition in each of its two forms, without the extension. */
export const stemsOf = ({ path, identifier }: Name): { file: string; folder: string } => ({
  file: `${COMPONENTS}/${path}`,
  folder: `${COMPONENTS}/${path}/${identifier}`,
})

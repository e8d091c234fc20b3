/** The instances of a web-standard class, where the program's types have it. Core compiles without them. */
export type Standard<Name extends string> = typeof globalThis extends Record<Name, { prototype: infer T }> ? T : unknown

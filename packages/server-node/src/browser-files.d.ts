/** The prebuilt browser files by their hashed names. browser/build.mjs writes the module. */
export declare const files: Record<string, string>
export declare const entries: { script: string; alpine: string; 'alpine-wait': string; styles: string }

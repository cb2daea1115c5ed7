/** Written when the stack is synthesized, by infra/extensions.ts. */
declare module 'bundled-extensions' {
  const modules: [name: string, import('../../shared/config/external-chi2.ts').ExternalModule][];
  export default modules;
}

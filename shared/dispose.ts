/** Node has the symbol from 20.5 on; before that, compiled `using` statements look for the registered one. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

/** For a `using` statement: runs at the end of its block. */
export const onDispose = (release: () => void): Disposable => ({ [DISPOSE]: release }) as Disposable;

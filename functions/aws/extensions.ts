/** The only modules that `Chi2Ext` can name in the cloud. Nothing that was uploaded is ever run. */
import modules from 'bundled-extensions';
import type { ExternalModules } from '../../shared/config/external-chi2.ts';

const byName = new Map(modules);

export const bundledNames: readonly string[] = [...byName.keys()];

/** By the file's bare name, so that one configuration serves on both hosts. */
export const bundledModules: ExternalModules = (name) => byName.get(name.replace(/^.*[/\\]|\.m?[jt]s$/g, ''));

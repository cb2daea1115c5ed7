import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { bundleExtensions } from './extensions.ts';
import { readSettings } from './settings.ts';
import { OrbitfanStack } from './stack.ts';

const app = new App();
const settings = readSettings(app.node);
new OrbitfanStack(app, settings, await bundleExtensions(settings.extensions, app.outdir));
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));

import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { readSettings } from './settings.ts';
import { OrbitfanStack } from './stack.ts';

const app = new App();
new OrbitfanStack(app, readSettings(app.node));
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));

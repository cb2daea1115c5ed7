/** S3 and SQS (fauxqs) and DynamoDB (dynalite) on loopback, holding the template's resources. */
import { CreateTableCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { CreateBucketCommand, PutBucketNotificationConfigurationCommand, S3Client } from '@aws-sdk/client-s3';
import { CreateQueueCommand, SQSClient } from '@aws-sdk/client-sqs';
import dynalite from 'dynalite';
import './node20.ts';
import { REGION } from './template.ts';

const { buildApp } = await import('fauxqs');

export const clientOptions = (endpoint, key) => ({
  endpoint,
  region: REGION,
  credentials: { accessKeyId: key, secretAccessKey: 'dummy' },
});

export async function listen(server, port = 0) {
  await new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve));
  return `http://127.0.0.1:${server.address().port}`;
}

export async function startStores(template) {
  const faux = buildApp({ logger: false });
  const tables = dynalite({ createTableMs: 0 });
  const endpoints = { faux: await faux.listen({ host: '127.0.0.1', port: 0 }), dynamo: await listen(tables) };
  // These go round the gateway: they stand for AWS itself, or for an administrator.
  const s3 = new S3Client(clientOptions(endpoints.faux, 'admin'));
  const sqs = new SQSClient({ ...clientOptions(endpoints.faux, 'admin'), useQueueUrlAsEndpoint: false });
  const dynamo = new DynamoDBClient(clientOptions(endpoints.dynamo, 'admin'));

  // A dead-letter queue comes before the queue that names it.
  for (const { id, VisibilityTimeout = 30, RedrivePolicy } of template
    .ofType('SQS::Queue')
    .sort((a) => (a.RedrivePolicy ? 1 : -1))) {
    const Attributes = {
      VisibilityTimeout: String(VisibilityTimeout),
      ...(RedrivePolicy && { RedrivePolicy: JSON.stringify(RedrivePolicy) }),
    };
    await sqs.send(new CreateQueueCommand({ QueueName: id, Attributes }));
  }
  for (const { Ref: Bucket, NotificationConfiguration } of template.ofType('S3::Bucket')) {
    await s3.send(new CreateBucketCommand({ Bucket }));
    const QueueConfigurations = NotificationConfiguration.QueueConfigurations.map(({ Event, Queue, Filter }) => ({
      Events: [Event],
      QueueArn: Queue,
      Filter: { Key: { FilterRules: Filter.S3Key.Rules } },
    }));
    await s3.send(
      new PutBucketNotificationConfigurationCommand({ Bucket, NotificationConfiguration: { QueueConfigurations } }),
    );
  }
  for (const { Ref: TableName, KeySchema, AttributeDefinitions, BillingMode } of template.ofType('DynamoDB::Table')) {
    await dynamo.send(new CreateTableCommand({ TableName, KeySchema, AttributeDefinitions, BillingMode }));
  }

  async function stop() {
    for (const client of [s3, sqs, dynamo]) client.destroy();
    for (const server of [faux.server, tables]) server.closeAllConnections();
    await Promise.all([faux.close(), new Promise((resolve) => tables.close(resolve))]);
  }
  return { endpoints, s3, sqs, dynamo, stop };
}

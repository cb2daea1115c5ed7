import { type CfnElement, Stack, Validations } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

/** Accepts a finding of cdk-nag, for a stated reason. */
export function acknowledge(scope: Construct, rule: string, reason: string): void {
  Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}

/** How cdk-nag writes a resource's attribute inside a finding. */
export function inFinding(resource: Construct, attribute?: string): string {
  const logicalId = Stack.of(resource).getLogicalId(resource.node.defaultChild as CfnElement);
  return attribute ? `<${logicalId}.${attribute}>` : logicalId;
}

export function acknowledgeWildcard(scope: Construct, resource: string, reason: string): void {
  acknowledge(scope, `IAM5[Resource::${resource}]`, reason);
}

export const EXECUTIONS_IN_FINDING = 'arn:<AWS::Partition>:states:<AWS::Region>:<AWS::AccountId>:execution:';

import type { Client } from '@temporalio/client';
import { type ClientConnectConfig, loadClientConnectConfig } from '@temporalio/envconfig';
import { InputError, messageOf } from '../src/common/errors.js';

export interface ServerSettings {
  readonly connection: ClientConnectConfig['connectionOptions'] & { readonly address: string };
  readonly namespace: string;
  readonly isEmbedded: boolean;
}

const CONNECT_MILLISECONDS = 10_000;

/** The cluster that `TEMPORAL_ADDRESS` and its like, or a profile, name. Never log the result: it may hold a key. */
export function configuredCluster(): ServerSettings | undefined {
  try {
    const { connectionOptions, namespace } = loadClientConnectConfig();
    const { address } = connectionOptions;
    return address
      ? { connection: { ...connectionOptions, address }, namespace: namespace || 'default', isEmbedded: false }
      : undefined;
  } catch (error) {
    throw new InputError(`the Temporal connection settings: ${messageOf(error)}`);
  }
}

export const embeddedSettings = (address: string): ServerSettings => ({
  connection: { address },
  namespace: 'default',
  isEmbedded: true,
});

/** The innermost cause, which is where gRPC puts its own words. */
export function rootMessage(error: unknown): string {
  const { cause } = Object(error);
  return cause ? rootMessage(cause) : messageOf(error);
}

export async function connectClient({ connection: options, namespace, isEmbedded }: ServerSettings): Promise<Client> {
  const { Client, Connection } = await import('@temporalio/client');
  const { address, tls, apiKey, metadata } = options;
  const loopback = {
    'grpc.enable_http_proxy': 0,
    'grpc.initial_reconnect_backoff_ms': 100,
    'grpc.max_reconnect_backoff_ms': 250,
  };
  const channelArgs = isEmbedded ? loopback : undefined;
  const connection = Connection.lazy({
    address,
    tls,
    apiKey,
    metadata,
    channelArgs,
    connectTimeout: CONNECT_MILLISECONDS,
  });
  try {
    await connection.ensureConnected();
    const describe = () => connection.workflowService.describeNamespace({ namespace });
    if (!isEmbedded) await connection.withDeadline(Date.now() + CONNECT_MILLISECONDS, describe);
    return new Client({ connection, namespace });
  } catch (error) {
    await connection.close();
    throw new Error(`cannot use the Temporal server at ${address} (namespace ${namespace}): ${rootMessage(error)}`);
  }
}

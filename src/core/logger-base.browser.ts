type Listener = (...values: unknown[]) => void;

/** As much of Node's EventEmitter as a logger in a browser needs. */
export class LoggerBase {
  private readonly _listeners: Record<string, Listener[] | undefined> = {};

  on(event: string, listener: Listener): this {
    this._listeners[event] = [...(this._listeners[event] ?? []), listener];
    return this;
  }

  off(event: string, listener: Listener): this {
    this._listeners[event] = this._listeners[event]?.filter((other) => other !== listener);
    return this;
  }

  listenerCount(event: string): number {
    return this._listeners[event]?.length ?? 0;
  }

  emit(event: string, ...values: unknown[]): boolean {
    const listeners = this._listeners[event] ?? [];
    for (const listener of listeners) listener.apply(this, values);
    return listeners.length > 0;
  }
}

import { clearInterval, setInterval, setTimeout } from '../api/real-time';

/** May be called again, and may be called for a process that then goes on. */
type Listener = () => Promise<unknown> | void;

const LOOK_EVERY_MS = 40;
const SURVIVAL_MS = 1000;

/** What a request holds while it looks a name up, connects or writes; and standard streams, listed even when idle. */
const NOT_THE_APPLICATION = /^(?:GetAddrInfoReq|Connect|(?:Simple)?Write|Pipe|TTY)Wrap$/;

const listeners = new Set<Listener>();
let hasBeenWrong = false;

function notify(): Promise<unknown> {
  return Promise.all([...listeners].map(async (listener) => listener()));
}

function onBeforeExit(): void {
  void notify();
}

/** Calls `listener` when the process runs out of work, until the returned function is called. */
export function onNaturalExit(listener: Listener): () => void {
  // Ours goes first, so that an application's listener that records each time cannot keep the process alive for ever.
  if (listeners.size === 0) process.prependListener('beforeExit', onBeforeExit);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) process.off('beforeExit', onBeforeExit);
  };
}

/**
 * Node holds 'beforeExit' back for a request that is connecting or writing, even on an unreferenced socket. So for that
 * time, until the returned function is called, we look for ourselves whether anything else is left.
 *
 * Node's list lacks some work, such as that on the thread pool. A process that outlives our verdict is not judged again,
 * or a slow upload would be cut short every time.
 */
export function watchForExit(): () => void {
  const timer = setInterval(() => {
    if (hasBeenWrong || !process.getActiveResourcesInfo().every((kind) => NOT_THE_APPLICATION.test(kind))) return;
    void notify().then(() => setTimeout(() => (hasBeenWrong = true), SURVIVAL_MS).unref());
  }, LOOK_EVERY_MS).unref();
  return () => clearInterval(timer);
}

import { createError } from "./errors.js";

interface Offer {
  chunk: unknown;
  take(): void;
  refuse(reason: Error): void;
}

/** Turns a call that pushes chunks into an iterable. The call waits until each chunk has been used. */
export async function* iterateChunks(
  start: (onChunk: (chunk: unknown) => Promise<void>) => Promise<unknown>,
): AsyncGenerator<unknown> {
  let deliver: (offer: Offer | undefined) => void = () => {};
  const nextOffer = () =>
    new Promise<Offer | undefined>((resolve) => {
      deliver = resolve;
    });
  let next = nextOffer();
  const finished = start((chunk) => new Promise((take, refuse) => deliver({ chunk, take, refuse })));
  let hasFinished = false;
  const end = () => {
    hasFinished = true;
    deliver(undefined);
  };
  finished.then(end, end);

  let offer = await next;
  try {
    while (offer) {
      yield offer.chunk;
      if (hasFinished) break;
      next = nextOffer();
      offer.take();
      offer = await next;
    }
  } finally {
    offer?.refuse(createError("OUTPUT_CLOSED", "The reader stopped before the stream ended."));
  }
  await finished;
}

/** A set from words that are separated by white space. */
export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

export function hasAny(texts: readonly string[], words: ReadonlySet<string>): boolean {
  return texts.some((text) => words.has(text));
}

/** Words that open a phrase: `by_type`, `since_last_read`, `not_found`. */
export const CONNECTIVES = wordSet(`
  after already and at before between but by can does dont during for from has in into is no non not of on or per
  since till to until using via with without`);

const MODIFIERS = wordSet(`
  avg bad current first get highest known largest last latest long lowest main max min missing new next num number old
  open pending post pre prev same single total unknown`);

/** Words that say which duration is measured. */
export const TIME_WORDS = wordSet(`
  age delay duration elapsed interval lag latency time timeout timer timestamp timing ttfb ttl uptime`);

/** Words that say what is measured about a subject, or how it ended, and are no part of the subject. */
export const ASPECTS = wordSet(`
  ${[...TIME_WORDS].join(' ')} attempts calls concurrency count depth error errors failure failures hit hits info
  length max mean min miss misses passes rate requests responses retries size stddev success successes usage`);

/** Pairs of words that name one thing. */
export const COMPOUNDS = wordSet(`
  access_token api_key circuit_breaker connection_pool content_type data_source data_stream dead_letter event_loop
  file_descriptor file_system garbage_collection health_check load_balancer rate_limit rate_limited rate_limiter
  round_trip sign_in sign_up status_code thread_pool web_socket worker_pool`);

/** `placed` and `rejected`, but not `speed` or `red`. */
export function isParticiple(text: string): boolean {
  return /^(?:.{2,}[^e]ed|broken|built|done|found|held|kept|known|left|lost|made|read|seen|sent|taken|written)$/.test(
    text,
  );
}

const ADJECTIVES = wordSet(`
  active alive available busy duplicate empty external free full healthy idle inactive inbound incoming inflight internal invalid
  late offline online other outbound outgoing ready running slow stale successful unhealthy unique valid waiting`);

/** Whether a word says how something is: `idle`, `outgoing`. */
export function isAdjective(text: string): boolean {
  return ADJECTIVES.has(text);
}

/** Whether a word describes the next one, and so means nothing as a level of a hierarchy: `max`, `active`. */
export function isModifier(text: string): boolean {
  return MODIFIERS.has(text) || /^.{2,}(?:ful|ical|ious|[st]ive)$/.test(text);
}

// One model serves many sensors. Their states live in a store, so any worker can take over any sensor.
import { createRng, inferOnline, Normal, normal, onlineModel } from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { from, groupBy, map, mergeMap, tap, type Observable } from 'rxjs';

interface Measurement {
  sensor: string;
  /** Since this sensor's last measurement. */
  minutes: number;
  celsius: number;
}

const room = onlineModel(
  { temperature: new Normal({ mean: 20, variance: 100 }) },
  (m, previous, { minutes, celsius }: Measurement) => {
    const temperature = m.latent(normal({ mean: previous.temperature, variance: 0.001 * minutes }));
    m.observe(normal({ mean: temperature, std: 0.5 }), celsius);
    return { temperature };
  },
);

/** The store could be any table of text by key. Shard the queue by sensor, so that one worker has each at a time. */
function worker(queue: Observable<Measurement>, store: Map<string, string>) {
  return queue.pipe(
    groupBy(({ sensor }) => sensor),
    mergeMap((measurements) => {
      const sensor = measurements.key;
      const onError = (error: unknown) => console.log(`Skipped a measurement of ${sensor}. ${error}`);
      return measurements.pipe(
        inferOnline(room, { snapshot: store.get(sensor), onError }),
        tap((result) => store.set(sensor, JSON.stringify(result.snapshot()))),
        map(({ posteriors, count }) => ({ sensor, count, ...posteriors })),
      );
    }),
  );
}

const rng = createRng(1);
const truth = Object.entries({ cellar: 11, kitchen: 22, attic: 29 });
const measurements = Array.from({ length: 300 }, (): Measurement => {
  const [sensor, celsius] = truth[Math.floor(rng() * truth.length)];
  return { sensor, minutes: 1 + 9 * rng(), celsius: celsius + 0.5 * sampleNormal(rng) };
});
measurements[40].celsius = Infinity;

// The first worker stops half way, and a second carries on from the store.
const store = new Map<string, string>();
const latest = new Map<string, string>();
for (const share of [measurements.slice(0, 150), measurements.slice(150)]) {
  worker(from(share), store).subscribe(({ sensor, count, temperature }) => {
    latest.set(sensor, `${temperature.mean().toFixed(2)} ± ${temperature.std().toFixed(2)} °C from ${count} readings`);
  });
}
for (const [sensor, summary] of latest) console.log(`${sensor}: ${summary}`);

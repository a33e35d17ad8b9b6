import { AffineMap, Ball, Interval, mapDomain, unionDomain, UnitDisk } from 'marginalia/core';

console.log(String(unionDomain(new Interval(0, 2), new Interval(1, 3))));
console.log(String(mapDomain(new AffineMap(2, 1), new Interval(0, 1))));
console.log(new UnitDisk().isSubsetOf(new Ball(3, [1, 0])), new Ball(2, [1, 1]).mapTo(new UnitDisk()).apply([1, 2]));

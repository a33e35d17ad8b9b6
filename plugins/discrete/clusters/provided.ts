export const clusterClasses = [];

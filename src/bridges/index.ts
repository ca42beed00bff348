// What `millrace` exports of the bridges.
export {};

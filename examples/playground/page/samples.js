// A formula and a document for each dialect.

export const samples = {
  Standard: [
    "let total = sum(map(order.lines, l => l.price * l.qty));\n'vip' in tags ? round(total * 0.9, 2) : total",
    '{\n  "order": {\n    "lines": [\n      { "price": 19.99, "qty": 2 },\n      { "price": 4.5, "qty": 3 }\n    ]\n  },\n  "tags": ["vip"]\n}',
  ],
  Solid: ["x ^ 3 - 40 * x", '{ "x": 7 }'],
  Generator: ["i ^ 2 % 7", '{ "i": 12 }'],
  Stone: ["(share / 3) + 0.25", '{ "share": 2 }'],
  Zilly: ["Z => Z less := sub(discount);\nless(price)", '{ "price": 50, "discount": 2 }'],
  Food: ["int gcd(int a, int b): b ? gcd(b, a % b) : a;\ngcd(width, height)", '{ "width": 1920, "height": 1080 }'],
};

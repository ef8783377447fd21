//! The queries that the example runs. No result depends on the order of the rows, so any two runs agree in every
//! digit.

pub const MEASUREMENTS: &str = "
    SELECT n, count(y) AS rows, min(y) AS least, max(y) AS most, sum(digits) AS checksum
    FROM (
        SELECT n, formula('a * sin(b)', a, b) AS y,
            formula('int(1e6 * a * sin(b)) % (1000003 * n)', a, b, n) AS digits
        FROM t
    )
    GROUP BY n ORDER BY n";

/// A null that is tested, times, a list and a struct, as arguments and as results.
pub const KINDS: &str = "
    SELECT formula('n ?? -1', n) AS n,
        formula('add_months(l_shipdate, 1)', l_shipdate) AS due,
        formula('at - l_shipdate', TIMESTAMP '1999-01-01 12:00:00', l_shipdate) AS age,
        formula('sort(xs ++ [7])', make_array(9, n)) AS sorted,
        formula('{gross: round(o.net * 1.19, 2), year: year(o.day)}',
            named_struct('net', net, 'day', l_shipdate), 2) AS bill
    FROM (SELECT DISTINCT n FROM t)
    CROSS JOIN (SELECT min(l_shipdate) AS l_shipdate, max(l_extendedprice) AS net FROM lineitem)
    ORDER BY 1";

/// The revenue of TPC-H's query 6 over `table`: with formulas, and in SQL.
pub fn revenue(table: &str) -> [String; 2] {
    [
        format!(
            "SELECT sum(formula('price * discount', l_extendedprice, l_discount, 4)) AS revenue FROM {table}
            WHERE formula('year(day) == 1994 && 0.05 <= discount <= 0.07 && quantity < 24',
                l_shipdate, l_discount, l_quantity)"
        ),
        format!(
            "SELECT sum(l_extendedprice * l_discount) AS revenue FROM {table}
            WHERE l_shipdate >= DATE '1994-01-01' AND l_shipdate < DATE '1995-01-01'
                AND l_discount BETWEEN 0.05::DECIMAL(15, 2) AND 0.07::DECIMAL(15, 2) AND l_quantity < 24"
        ),
    ]
}

//! What cannot be read is refused with its cause, as soon as that shows.

use sojourn::unstable::samples::{FILE_BYTES, Reader, check_size};

use super::*;

#[test]
fn each_refusal_names_its_cause() {
    let spectrum = "Value Percentile TotalCount\n";
    for (file, cause) in [
        ("", "empty"),
        ("\u{feff} \r\n\r\n", "empty"),
        ("\0\x01\x02\x03", "binary"),
        ("PK\x03\x04", "save it as CSV"),
        ("Dear reader,\nthese are 3 lines\nof prose.", "format is not known"),
        ("timeStamp,elapsed,label\n", "no numbers"),
        ("latency\n5\n-2.5\n", "line 3 has -2.5, but a time cannot be negative"),
        ("5\n−2 ms\n", "negative"),
        ("5\n1e300\n", "limit"),
        ("0\n0\n", "mean of the times is 0"),
        ("page,latency\na,12,5\nb,13,5\n", "needs quotes"),
        ("{\"model\": \"overload\", \"arrival_rate\": 2}", "JSON"),
        ("t_bucket{le=\"1\"} 9\nt_bucket{le=\"2\"} 5\n", "line 2"),
        ("t_bucket{le=\"-1\"} 9\n", "negative"),
        ("t_bucket{le=\"+Inf\"} 9\n", "no bound"),
        ("t_bucket{le=\"1\"} 0\n", "counts of 0"),
        ("# TYPE up gauge\nup 1\n", "no histogram"),
        (&format!("{spectrum}1 0.5 9\n2 1.0 5\n"), "line 3"),
        (spectrum, "no numbers"),
    ] {
        assert!(refusal(file).contains(cause), "{file:?}: {}", refusal(file));
    }
    let message = |file: &str, options| read(file.as_bytes(), options).unwrap_err().to_string();
    assert!(message("a,b\n1,2\n", column("c")).ends_with("its columns are a, b"));
    assert!(message("ms,ok\n5,false\n", without_failed()).contains("every request failed"));
}

#[test]
fn an_endless_bad_file_is_refused_early_and_for_good() {
    for (piece, cause) in
        [("\0", "binary"), ("words\n", "no numbers"), ("-1\n", "negative"), ("7", "longer")]
    {
        let (mut reader, piece) = (Reader::new(Options::default()), piece.repeat(100_000));
        let error = (0..50).find_map(|_| reader.push(piece.as_bytes()).err()).unwrap();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(reader.finish(), Err(error));
    }
}

#[test]
fn a_question_about_columns_needs_only_the_first_rows() {
    let mut reader = Reader::new(Options::default());
    reader.push(format!("read_ms,write_ms\n{}", "1,2\n".repeat(2000)).as_bytes()).unwrap();
    assert!(!reader.wants_more());
    assert!(matches!(reader.finish(), Ok(Outcome::Question(_))));
}

#[test]
fn the_size_limit_is_stated() {
    assert_eq!(check_size(FILE_BYTES), Ok(()));
    assert!(check_size(FILE_BYTES + 1).unwrap_err().to_string().contains("limit of 2 GB"));
}

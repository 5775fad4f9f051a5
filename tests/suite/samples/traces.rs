//! The requests of one service, from its spans. Each example has a shop that calls its stock.

use super::*;

#[test]
fn traces_give_the_requests_of_the_service_that_is_picked() {
    for name in ["otlp.jsonl", "jaeger.json", "zipkin.json"] {
        let mut means = means_by_answer(&example(name), Options::default());
        means.sort_by(f64::total_cmp);
        assert_eq!(means, [20.0, 280.0], "{name}");
        let shop = fit_with(example(name), only("service", "shop"));
        assert_eq!(
            (shop.count, shop.failed, per_second(&shop)),
            (Some(4.0), Some(1.0), 0.5),
            "{name}"
        );
        assert_eq!(fit_with(example(name), only("operation", "/items")).mean, 50.0);
        assert_eq!(fit_with(example(name).repeat(2), only("service", "shop")).count, Some(4.0));
    }
}

//! A picture as SVG. layout-rs places the boxes and routes the arrows.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::Picture;
use crate::report::escaped;

/// Of 12-pixel monospace type.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 15.0;
const MARGIN: f64 = 12.0;

const STYLE: &str = "\
.graph text{font:12px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1f2328;text-anchor:middle;white-space:pre}\
.graph .caption text{text-anchor:start;fill:#59636e}\
.state rect{fill:#f6f8fa;stroke:#59636e}.state text:first-of-type{font-weight:bold}\
.state.start rect{stroke-width:2.5;stroke:#0969da;fill:#ddf4ff}.state.cut rect{stroke-dasharray:2 3}\
.state.success rect{fill:#dafbe1;stroke:#1a7f37}.state.failed rect,.state.stuck rect{fill:#ffebe9;stroke:#cf222e}\
.arrow path{fill:none;stroke:#1f2328;stroke-width:1.3}.arrow text{paint-order:stroke;stroke:#fff;stroke-width:4}\
.arrow.silent path{stroke:#818b98;stroke-dasharray:5 3}.arrow.silent text{fill:#59636e;font-style:italic}\
.arrow.world path{stroke:#bc4c00}.arrow.world text{fill:#bc4c00}";

/// Keeps what the layout draws, which it does in this order: the states, the labels, the arrows.
#[derive(Default)]
struct Canvas {
    boxes: Vec<(Point, Point)>,
    /// By the number of the arrow, which stands at the start of its label.
    labels: Vec<(usize, Point)>,
    /// By the number of the arrow, with whether it runs backwards.
    paths: Vec<(usize, Vec<Point>, bool)>,
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, corner: Point, size: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {
        self.boxes.push((corner, size));
    }

    fn draw_text(&mut self, middle: Point, text: &str, _: &StyleAttr) {
        self.labels.extend(text.trim().parse().ok().map(|arrow| (arrow, middle)));
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        arrow: Option<String>,
        _: &str,
    ) {
        let points = path.iter().flat_map(|&(first, second)| [first, second]).collect();
        self.paths.extend(arrow.and_then(|arrow| arrow.parse().ok()).map(|arrow| (arrow, points, heads.0)));
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn extent(lines: &[String]) -> Point {
    let width = lines.iter().map(|line| unicode_width::UnicodeWidthStr::width(&**line)).max().unwrap_or(0);
    Point::new(width as f64 * CHARACTER, lines.len() as f64 * LINE)
}

fn text(lines: &[String], middle: Point) -> String {
    let top = middle.y - extent(lines).y / 2.0 + 11.5;
    let line = |(at, line): (usize, &String)| {
        format!(r#"<text x="{:.1}" y="{:.1}">{}</text>"#, middle.x, top + at as f64 * LINE, escaped(line))
    };
    lines.iter().enumerate().map(line).collect()
}

impl Picture {
    fn lay_out(&self) -> Canvas {
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let mut add = |(number, state): (usize, &super::State)| {
            let size = extent(&state.text(number)).add(Point::new(18.0, 10.0));
            let mut element =
                Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size);
            element.pos =
                layout::core::geometry::Position::new(Point::zero(), size, Point::zero(), Point::new(30.0, 24.0));
            graph.add_node(element)
        };
        let nodes: Vec<_> = self.states.iter().enumerate().map(&mut add).collect();
        for (number, arrow) in self.arrows.iter().enumerate() {
            // The layout measures a label in squares of the font's size, so it gets a blank of the right extent.
            let size = extent(&arrow.text());
            let blank = format!(
                "{number:<0$}{1}",
                size.x as usize / 5,
                "\n ".repeat(size.y as usize / 5 - usize::from(size.y > 0.0))
            );
            let mut line = Arrow::simple_with_properties(&blank, number.to_string());
            line.look.font_size = 5;
            graph.add_edge(line, nodes[arrow.from], nodes[arrow.to]);
        }
        let mut canvas = Canvas::default();
        crate::scryer::with_room(|| graph.do_it(false, false, false, &mut canvas));
        canvas
    }

    /// One `<svg>` element. Each state's group has `data-state`, and each arrow's `data-from` and `data-to`.
    pub fn svg(&self, with_caption: bool) -> String {
        let mut canvas = self.lay_out();
        canvas.labels.sort_by_key(|label| label.0);
        canvas.paths.sort_by_key(|path| path.0);
        let (mut body, mut corners) = (Vec::new(), Vec::new());
        for ((arrow, (_, points, is_reversed)), (_, middle)) in
            self.arrows.iter().zip(&canvas.paths).zip(&canvas.labels)
        {
            let command = |at: usize| {
                if at == 0 {
                    "M"
                } else if at == 1 {
                    "C"
                } else if at >= 4 && at.is_multiple_of(2) {
                    "S"
                } else {
                    " "
                }
            };
            let path: String = points
                .iter()
                .enumerate()
                .map(|(at, point)| format!("{}{:.1},{:.1}", command(at), point.x, point.y))
                .collect();
            let (lines, head) = (arrow.text(), if *is_reversed { "start" } else { "end" });
            body.push(format!(
                r#"<g class="arrow {}" data-from="{}" data-to="{}"><path d="{path}" marker-{head}="url(#head)"/>{}</g>"#,
                arrow.kind.name(),
                arrow.from,
                arrow.to,
                text(&lines, *middle)
            ));
            let half = extent(&lines).scale(0.5);
            corners.extend(points.iter().copied().chain([middle.sub(half), middle.add(half)]));
        }
        for (number, (state, &(corner, size))) in self.states.iter().zip(&canvas.boxes).enumerate() {
            let outcome = state.outcome.map(|outcome| format!(" {outcome}")).unwrap_or_default();
            body.push(format!(
                r#"<g class="state{}{}{outcome}" data-state="{number}"><rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="6"/>{}</g>"#,
                if state.is_initial { " start" } else { "" },
                if state.is_cut { " cut" } else { "" },
                corner.x,
                corner.y,
                size.x,
                size.y,
                text(&state.text(number), corner.add(size.scale(0.5)))
            ));
            corners.extend([corner, corner.add(size)]);
        }
        let bound = |pick: fn(f64, f64) -> f64| {
            corners.iter().copied().reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or(Point::zero())
        };
        let (low, mut high) = (bound(f64::min), bound(f64::max));
        if with_caption {
            let caption = self.caption();
            let size = extent(&caption);
            body.push(format!(
                r#"<g class="caption">{}</g>"#,
                text(&caption, Point::new(low.x, high.y + MARGIN + size.y / 2.0))
            ));
            high = Point::new(high.x.max(low.x + size.x), high.y + MARGIN + size.y);
        }
        let (x, y, width, height) =
            (low.x - MARGIN, low.y - MARGIN, high.x - low.x + 2.0 * MARGIN, high.y - low.y + 2.0 * MARGIN);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" class="graph" width="{width:.0}" height="{height:.0}" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}">
<title>{}</title>
<style>{STYLE}</style>
<marker id="head" viewBox="0 0 10 8" refX="9" refY="4" markerWidth="10" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto-start-reverse"><path d="M0,0L10,4L0,8z" fill="#59636e"/></marker>
<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" fill="#fff"/>
{}
</svg>
"##,
            escaped(&self.title),
            body.join("\n")
        )
    }
}

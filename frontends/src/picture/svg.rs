//! Pictures as SVG. layout-rs places the shapes; the text is written here, where it is escaped.

use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use u2_ir::IndexVec;

use super::layers::Layers;
use super::{Node, NodeId, Outline, Picture};
use crate::text::InputError;

/// The layout's time is quadratic in the nodes and in the points where edges pass a layer.
const MOST_POINTS: usize = 30_000;
/// Its search for fewer crossings takes the cube of each layer's width. It is skipped above this sum of them.
const MOST_SEARCH: usize = 500_000;
/// That search also moves nodes between layers, in cubic time. It is skipped above this many nodes and edges.
const MOST_PARTS_SEARCHED: usize = 300;
/// Its straightening of edges can take the square of the points times the greatest width. It is skipped above this.
const MOST_STRAIGHTENING: usize = 500_000_000;
const FONT_SIZE: f64 = 14.0;
const CHARACTER_WIDTH: f64 = 0.61 * FONT_SIZE;
const LINE_HEIGHT: f64 = 1.25 * FONT_SIZE;
const MARGIN: f64 = 12.0;

pub fn render(picture: &Picture) -> Result<String, InputError> {
    let layers = Layers::of(picture);
    let points: usize = layers.widths.iter().sum();
    if points > MOST_POINTS {
        return Err(super::no_svg("the picture has too many long edges to be laid out as SVG in a few seconds"));
    }
    let search: usize = layers.widths.iter().map(|width| width.saturating_pow(3)).fold(0, usize::saturating_add);
    let straightening = (points * points).saturating_mul(layers.widths.iter().copied().max().unwrap_or(0));
    let orientation = if picture.sideways { Orientation::LeftToRight } else { Orientation::TopToBottom };
    let mut graph = VisualGraph::new(orientation);
    // Its checks for cycles take exponential time.
    graph.dag.set_validate(false);
    let handles: IndexVec<NodeId, _> =
        picture.nodes.iter().map(|node| graph.add_node(element(node, orientation))).collect();
    for (id, _) in picture.nodes.enumerated().filter(|(_, node)| node.initial) {
        let look = StyleAttr::new(Color::fast("black"), 1, Some(Color::fast("black")), 0, FONT_SIZE as usize);
        let dot =
            graph.add_node(Element::create(ShapeKind::new_circle(""), look, orientation.flip(), Point::splat(6.0)));
        graph.add_edge(Arrow::simple(""), dot, handles[id]);
    }
    for edge in &layers.edges {
        let mut arrow = Arrow::simple(&super::printable(&super::edge_label(edge.labels)));
        // layout-rs takes a character to be as wide as the font is high.
        arrow.look.font_size = CHARACTER_WIDTH.ceil() as usize + 1;
        if edge.is_turned {
            arrow = arrow.reverse();
        }
        graph.add_edge(arrow, handles[edge.from], handles[edge.to]);
    }
    let mut canvas = Canvas::default();
    if points > 0 {
        let skips_search = search > MOST_SEARCH || picture.parts() > MOST_PARTS_SEARCHED;
        graph.do_it(false, skips_search, straightening > MOST_STRAIGHTENING, &mut canvas);
    }
    Ok(canvas.finish())
}

fn element(node: &Node, orientation: Orientation) -> Element {
    let label = super::printable(&node.label);
    let text = text_size(&label);
    let (shape, size) = match node.outline {
        Outline::Round => {
            let height = 1.4 * text.y + 14.0;
            let shape =
                if node.accepting { ShapeKind::new_double_circle(&label) } else { ShapeKind::new_circle(&label) };
            (shape, Point::new((1.25 * text.x + 18.0).max(height), height))
        }
        Outline::Square | Outline::Soft => (ShapeKind::new_box(&label), Point::new(text.x + 20.0, text.y + 18.0)),
    };
    let fill = Color::fast(if node.shaded { "lightgrey" } else { "white" });
    let rounded = if node.outline == Outline::Soft { 10 } else { 0 };
    let look = StyleAttr::new(Color::fast("black"), 1, Some(fill), rounded, FONT_SIZE as usize);
    let mut element = Element::create(shape, look, orientation.flip(), size);
    element.properties = node.accepting.then(String::new);
    element
}

fn text_size(text: &str) -> Point {
    let columns = text.lines().map(unicode_width::UnicodeWidthStr::width).max().unwrap_or(0);
    Point::new(columns as f64 * CHARACTER_WIDTH, text.lines().count().max(1) as f64 * LINE_HEIGHT)
}

#[derive(Default)]
struct Canvas {
    shapes: String,
    /// Kept apart so that it lies above every line.
    text: String,
    bounds: Option<(Point, Point)>,
    /// Whether the next text is the label of the shape just drawn, and not that of an edge.
    in_shape: bool,
}

impl Canvas {
    fn cover(&mut self, centre: Point, size: Point) {
        let (low, high) = (centre.sub(size.scale(0.5)), centre.add(size.scale(0.5)));
        let (old_low, old_high) = self.bounds.unwrap_or((low, high));
        let low = Point::new(low.x.min(old_low.x), low.y.min(old_low.y));
        self.bounds = Some((low, Point::new(high.x.max(old_high.x), high.y.max(old_high.y))));
    }

    fn finish(self) -> String {
        let (low, high) = self.bounds.unwrap_or((Point::zero(), Point::zero()));
        let (x, y) = (low.x - MARGIN, low.y - MARGIN);
        let (width, height) = (high.x - x + MARGIN, high.y - y + MARGIN);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}">
<defs><marker id="head" markerWidth="10" markerHeight="8" refX="10" refY="4" orient="auto-start-reverse"><path d="M0 0L10 4L0 8z"/></marker></defs>
<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" fill="white"/>
<g stroke="black" fill="none">
{}</g>
<g font-family="monospace" font-size="{FONT_SIZE}" text-anchor="middle" xml:space="preserve">
{}</g>
</svg>
"#,
            self.shapes, self.text
        )
    }
}

fn fill(look: &StyleAttr) -> String {
    look.fill_color.map_or("none".to_owned(), |colour| colour.to_web_color()[..7].to_owned())
}

impl RenderBackend for Canvas {
    /// A box with properties is an accepting one.
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        look: &StyleAttr,
        properties: Option<String>,
        _: Option<ClipHandle>,
    ) {
        self.in_shape = true;
        self.cover(corner.add(size.scale(0.5)), size);
        for inset in [0.0].into_iter().chain(properties.map(|_| 4.0)) {
            let (corner, size) = (corner.add(Point::splat(inset)), size.sub(Point::splat(2.0 * inset)));
            self.shapes += &format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{}\" fill=\"{}\"/>\n",
                corner.x,
                corner.y,
                size.x,
                size.y,
                look.rounded,
                fill(look)
            );
        }
    }

    fn draw_line(&mut self, start: Point, stop: Point, _: &StyleAttr, _: Option<String>) {
        self.shapes += &format!("<path d=\"M{:.1} {:.1}L{:.1} {:.1}\"/>\n", start.x, start.y, stop.x, stop.y);
    }

    fn draw_circle(&mut self, centre: Point, size: Point, look: &StyleAttr, _: Option<String>) {
        self.in_shape = true;
        self.cover(centre, size);
        self.shapes += &format!(
            "<ellipse cx=\"{:.1}\" cy=\"{:.1}\" rx=\"{:.1}\" ry=\"{:.1}\" fill=\"{}\"/>\n",
            centre.x,
            centre.y,
            size.x / 2.0,
            size.y / 2.0,
            fill(look)
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let size = text_size(text);
        self.cover(centre, size);
        if !std::mem::take(&mut self.in_shape) && !text.is_empty() {
            let (corner, Point { x: width, y: height }) = (centre.sub(size.scale(0.5)), size);
            self.text += &format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"white\" opacity=\".85\"/>\n",
                corner.x, corner.y
            );
        }
        for (row, line) in text.lines().enumerate() {
            let baseline = centre.y - size.y / 2.0 + (row as f64 + 0.78) * LINE_HEIGHT;
            let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            self.text += &format!("<text x=\"{:.1}\" y=\"{baseline:.1}\">{line}</text>\n", centre.x);
        }
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        head: (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        text: &str,
    ) {
        let mut curve = String::new();
        for (position, &(first, second)) in path.iter().enumerate() {
            self.cover(first, Point::zero());
            self.cover(second, Point::zero());
            let (before, between) = [("M", "C"), (" ", " "), ("S", " ")][position.min(2)];
            curve += &format!("{before}{:.1} {:.1}{between}{:.1} {:.1}", first.x, first.y, second.x, second.y);
        }
        let start = if head.0 { " marker-start=\"url(#head)\"" } else { "" };
        let end = if head.1 { " marker-end=\"url(#head)\"" } else { "" };
        self.shapes += &format!("<path d=\"{curve}\"{start}{end}/>\n");
        if let Some(&(_, middle)) = path.get(path.len() / 2).filter(|_| !text.is_empty()) {
            self.draw_text(middle, text, look);
        }
    }

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

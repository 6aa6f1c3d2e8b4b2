import networkx as nx
import pytest

from swarm.base.errors import InputError
from swarm.topologies import edges_of

PATH = (3, [(0, 1), (1, 0), (1, 2), (2, 1)])


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "graph").write_text(text, encoding="utf-8")
        return edges_of(tmp_path / "graph")

    return read


@pytest.mark.parametrize(
    "labels",
    [(-1, 2, 10), ("n1", "N2", "n10"), ((0, 2), (0, 10), (1, 0)), (7, "a", frozenset())],
)
def test_labels_take_their_natural_order(labels):
    a, b, c = labels
    assert edges_of(nx.DiGraph([(c, a), (b, c)])) == (3, [(1, 2), (2, 0)])


def test_loops_and_repeats_go_and_lone_nodes_stay():
    assert edges_of(nx.MultiGraph([(0, 1), (0, 1), (2, 2)])) == (3, [(0, 1), (1, 0)])


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.cycle_graph(12)
    nx.set_edge_attributes(graph, 0.5, "weight")
    write(graph, tmp_path / "graph")
    assert edges_of(tmp_path / "graph") == edges_of(graph)


@pytest.mark.parametrize(
    "text",
    [
        "# a path\n0 1  # first\n\n  1   2",
        "1,2\n2,3\n,\n",
        "sep=;\nMy links;;\nfrom;to;weight\n0;1;0,5\n1;2;1,5",
        "My links\nu\tv\n0\t1\n1\t2",
        "0 1 0,5\n1 2 1,5",
        "0.0, 1.0\n01, 2",
        ",source,target\n0,5,6\n1,6,7",
        '"A, a","B b"\n"B b",C',
        "node1 node2\nnode2 node3",
        "a,b\nb,c&amp;d",
        "a é\ne\u0301 ü",
        "a -- b\nb <-> c",
    ],
)
def test_edge_lists_as_people_write_them(read, text):
    assert read(text) == PATH


@pytest.mark.parametrize(
    "text", ["0 -> 1\n2 <- 1", "Target,Source,Type\nb,a,Directed\nc,b,Directed"]
)
def test_one_way_edges(read, text):
    assert read(text) == (3, [(0, 1), (1, 2)])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("# nothing", "no edges"),
        ("0 1\n2", "line 2.*two nodes"),
        ("0 1\n1 O", "line 2.*all whole numbers"),
        ("0,1\nTotal,1", "line 2"),
        ("Ring 3\n0 1\n1 2", "line 1"),
        ("from,to\n(id),(id)\n0,1\n1,2", "line 2"),
        ("0 1 2 3", "line 1.*at most a weight"),
        ("0 -> 1 -> 2", "line 1"),
        ("0 1 1\n1 0 1\n1 1 0", "adjacency matrix"),
        ("My links\na b\nb c", "line 1.*title"),
        ("id,u,v\n0,5,6", "line 1.*name the columns"),
        ("<graphml><graph>", "not valid GraphML"),
    ],
)
def test_what_is_ambiguous_is_named(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


@pytest.mark.parametrize(("graph", "complaint"), [(nx.Graph(), "no nodes"), (3, "networkx graph")])
def test_what_is_no_graph_is_refused(graph, complaint):
    with pytest.raises(InputError, match=complaint):
        edges_of(graph)

"""Which capsids of 60 triangles cost least, and how many ways lead to the smallest capsid?"""

import networkx as nx

from geometry import adjacent_pentamers, point_group
from growth import count_point_groups, pathway_graph, rank_capsids

print("point groups:", count_point_groups(60))

ranking = rank_capsids(60, lowest=5)
print(f"{ranking.relaxed} isomers relaxed, {ranking.unconverged} unconverged; the lowest:")
for shell, energy, _ in ranking.capsids:
    print(
        f"  {energy:.4f}  {point_group(shell):<3}  {len(adjacent_pentamers(shell))} pentamer pairs"
    )

graph = pathway_graph(20)
pathways = {}
for shell in nx.topological_sort(graph):
    pathways[shell] = sum(pathways[earlier] for earlier in graph.predecessors(shell)) or 1
print(f"{pathways[shell]:,} pathways through {len(graph)} shells end in the icosahedron")

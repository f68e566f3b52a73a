// Half of an insulated pipe in the ground, in millimetres.
// gmsh -2 -format msh41 buried-pipe.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, -1200, 0, 900, 1200};
Disk(2) = {0, -500, 0, 160};
Disk(3) = {0, -500, 0, 100};
BooleanIntersection(4) = {Surface{2}; Delete;}{Surface{1};};
BooleanDifference(5) = {Surface{1}; Delete;}{Surface{4};};
BooleanDifference(6) = {Surface{4}; Delete;}{Surface{3}; Delete;};
Coherence;
Physical Surface("soil") = {5};
Physical Surface("foam") = {6};
Physical Curve("ground") = Curve In BoundingBox{-1, -1, -1, 901, 1, 1};
Physical Curve("deep") = Curve In BoundingBox{-1, -1201, -1, 901, -1199, 1};
Physical Curve("water") = Curve In BoundingBox{-1, -601, -1, 101, -399, 1};
Mesh.MeshSizeFromCurvature = 36;
Mesh.MeshSizeMax = 120;

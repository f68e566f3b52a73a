// An angle bracket with two bolt holes in its foot, and a pad on its upright. Lengths are in mm.
//
//     gmsh -3 -order 2 bracket.geo
SetFactory("OpenCASCADE");
DefineConstant[size = 12];

// With a CAD file, all of this paragraph is:  Merge "bracket.step";
Box(1) = {0, 0, 0, 60, 40, 6};
Box(2) = {0, 0, 6, 6, 40, 44};
Cylinder(3) = {42, 10, -1, 0, 0, 8, 4};
Cylinder(4) = {42, 30, -1, 0, 0, 8, 4};
BooleanUnion(5) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(6) = {Volume{5}; Delete;}{Volume{3, 4}; Delete;};
Box(7) = {6, 10, 25, 4, 20, 15};

// Bodies that touch share their faces, and so their nodes.
BooleanFragments{Volume{:}; Delete;}{}

pad() = Volume In BoundingBox{5, 9, 24, 11, 31, 41};
rest() = Volume{:};
rest() -= pad();
Physical Volume("resistor") = {pad()};
Physical Volume("aluminium") = {rest()};
Physical Surface("bolts") = Surface In BoundingBox{37, 5, -1, 47, 35, 7};

Mesh.MeshSizeMax = size;
Mesh.MeshSizeFromCurvature = 6;
